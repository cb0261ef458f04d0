package config

import (
	"cmp"
	"math"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

const maxBuffer = 100_000 // VCDUs

func spacecraftKeys(s *scenario.Spacecraft) table {
	ramp := func(d *sclk.Duration) value { return duration(d, 0, sclk.Minute) }
	return keys(
		optional("sync_marker", marker(&s.SyncMarker), "the pattern that starts a transfer frame"),
		optional("invert_symbol", boolean(&s.InvertSymbol), "whether the (7,1/2) convolutional encoder inverts the symbol of its generator 133"),
		optional("rs_field", whole(&s.RSField, 0x100, 0x1FF, ""), "the Reed-Solomon field's primitive polynomial, with its x^8 term (391 is 0x187)"),
		optional("rs_root_step", whole(&s.RSRootStep, 1, 254, ""), "the step s in the Reed-Solomon code's roots, α^(s·j); it must share no factor with 255"),
		optional("rs_root_centre", whole(&s.RSRootCentre, 0, 254, ""), "the centre c of those roots: a word with p parity bytes has j from c − p/2 to c + p/2 − 1"),
		optional("priority_vcdus", whole(&s.PriorityVCDUs, 1, maxBuffer, ""), "the size of the priority buffer, which holds engineering and navigation, in VCDUs"),
		optional("multi_use_vcdus", whole(&s.MultiUseVCDUs, 1, maxBuffer, ""), "the size of the multi-use buffer, which holds all other data, in VCDUs"),
		optional("low_water_percent", whole(&s.LowWaterPercent, 0, 99, ""), "the level of the multi-use buffer at which playback starts to read"),
		optional("high_water_percent", whole(&s.HighWaterPercent, 1, 100, ""), "the level at which playback stops reading"),
		optional("tape_bits", whole(&s.Bits, 1_000_000, 10_000_000_000, ""), "the capacity of the tape's four tracks together"),
		optional("tic_bits", whole(&s.TicBits, 1024, 1<<24, ""), "the length of a tic, in bits of one track"),
		optional("run_up_slow", ramp(&s.RunUpSlow), "how long the tape takes to reach 7.68 kbps"),
		optional("run_up_middle", ramp(&s.RunUpMiddle), "how long it takes to reach 28.8, 115.2 and 403.2 kbps"),
		optional("run_up_fast", ramp(&s.RunUpFast), "how long it takes to reach 806.4 kbps"),
		optional("run_down_slow", ramp(&s.RunDownSlow), "how long it takes to stop from below 403.2 kbps"),
		optional("run_down_fast", ramp(&s.RunDownFast), "how long it takes to stop from 403.2 kbps and above"),
		optional("slew_bps", whole(&s.SlewRate, tdm.PlaybackRate, 100_000_000, ""), "the speed of a slew, as a bit rate"),
		optional("first_frame", whole(&s.FirstFrame, 0, math.MaxUint16, "3.10.3"), "the number of the first transfer frame"),
		optional("first_vcdu", whole(&s.FirstVCDU, 0, vcdu.SequenceModulus-1, "3.10.4"), "the sequence number of each channel's first VCDU"),
		optional("first_packet", whole(&s.FirstPacket, 0, 127, "3.10.5"), "the sequence number of each type's first packet"),
	).checked(func(r *resolver, n *tree.Node) {
		if err := s.Validate(); err != nil {
			r.fail(cmp.Or(n.Get("rs_field"), n.Get("rs_root_step"), n), "%v", err)
		}
		if s.LowWaterPercent >= s.HighWaterPercent {
			r.fail(cmp.Or(n.Get("low_water_percent"), n.Get("high_water_percent")),
				"low_water_percent (%d) must be below high_water_percent (%d)", s.LowWaterPercent, s.HighWaterPercent)
		}
		if s.LastTic() == 0 {
			r.fail(cmp.Or(n.Get("tic_bits"), n), "tic_bits (%d) is more than a track holds (%d)", s.TicBits, 8*s.TrackBytes())
		}
	})
}

func marker(p *frame.Marker) value {
	return scalar(shape.Shape{Kind: shape.Marker}, func(r *resolver, n *tree.Node, text string) {
		// A TOML number has lost its base and its leading zeros, and cannot have the top bit.
		if n.Kind == tree.Bare {
			r.fail(n, `%s must be 16 hexadecimal digits in quotes, such as "%s"`, n.Key, frame.DefaultProfile().SyncMarker)
		} else if err := p.UnmarshalText([]byte(text)); err != nil {
			r.fail(n, "%s %s is not 16 hexadecimal digits", n.Key, show(n))
		}
	}, func(*writer) *tree.Node { return quoted(p.String()) })
}
