package instruments

import (
	"encoding/binary"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var (
	pwsDensity = knobOf(science.PWSDensity)

	pwsFilters  = science.PWSLow.Span("filter").Offset / 8
	pwsQuality  = science.PWSLow.Span("quality").Offset / 8
	pwsWaveform = science.PWSLow.Span("waveform").Offset / 8
)

const (
	channelsPerFrame = 7
	// The channels run from 5.6 Hz to 5.6 MHz, 7.6 to an octave. One electron in a cubic centimetre
	// resonates at 9 kHz, and the frequency goes as the root of the density.
	unitDensityChannel = 81
)

type sweep = [science.PWSChannels]byte

// octets is a sweep in words of eight channels, the first in the low byte.
type octets [science.PWSChannels / 8]uint64

func (o *octets) set(channel, value int) { o[channel/8] |= uint64(value) << (channel % 8 * 8) }

// An antenna's spectrum is its noise floor, plus bands that come and go.
type antenna struct{ floor, chorus, radio octets }

// antennas holds the electric antenna and the search coil, which hears no radio emission.
var antennas = func() (both [2]antenna) {
	band := func(channel, middle, halfWidth int) int {
		return max(7-7*(channel-middle)*(channel-middle)/(halfWidth*halfWidth), 0)
	}
	for c := range science.PWSChannels {
		both[0].floor.set(c, 100-c/2)
		both[0].chorus.set(c, band(c, 52, 14))
		both[0].radio.set(c, band(c, 128, 16))
		both[1].floor.set(c, max(120-c, 24))
		both[1].chorus.set(c, band(c, 52, 12))
	}
	return both
}()

// pws is the plasma wave instrument: a sweeping receiver and a wideband waveform.
type pws struct {
	model
	waveform      []byte // made when first read
	chorus, radio synth.Curve
}

func newPWS(m model) *pws {
	return &pws{model: m, chorus: (m.key + 1).Curve(3), radio: (m.key + 2).Curve(6)}
}

// sweep fills dst with sweep n from clock zero, under the settings at its start.
func (p *pws) sweep(dst *sweep, n int64) {
	frame := n * science.PWSSweepFrames
	plasma, a, k := p.plasma(frame), &antennas[n&1], p.key.Sub(n)
	chorus := uint64(clip(int64(plasma)/3+3+p.chorus.At(n)*3/synth.One, 8))
	radio := uint64(clip(p.radio.At(n)*10/synth.One, 8))
	// Eight channels at a time: no byte's sum can carry into the next.
	const each, twoBits = 0x0101010101010101, 0x0303030303030303
	broadband := k.At(-1) % 18 * each
	var r uint64
	for i := range len(a.floor) {
		if r >>= 4; i%2 == 0 {
			r = k.At(int64(i))
		}
		noise := broadband + r&twoBits + r>>2&twoBits
		binary.LittleEndian.PutUint64(dst[8*i:8*i+8], a.floor[i]+a.chorus[i]*chorus+a.radio[i]*radio+noise)
	}
	if n&1 == 0 {
		line := unitDensityChannel + int(p.at(timeOf(frame)).level(pwsDensity)+plasma)*19/40
		for i, height := range [...]byte{12, 36, 60, 36, 12} {
			dst[line-2+i] += height
		}
	}
}

func (p *pws) Read(port source.Port, t sclk.Time, dst []byte) {
	if port == source.HighRate {
		p.readWaveform(t, dst)
		return
	}
	frame := frameOf(t)
	n, step := synth.Div(frame, science.PWSSweepFrames), synth.Mod(frame, science.PWSSweepFrames)
	var channels sweep
	p.sweep(&channels, n)
	clear(dst)
	e := p.at(t)
	dst[0], dst[1], dst[pwsQuality] = byte(n&1<<7|step)|e.resetFlag<<6, channels[52], e.commands
	copy(dst[pwsFilters:pwsQuality], channels[min(step*channelsPerFrame, science.PWSChannels):])
	p.readWaveform(timeOf(frame), dst[pwsWaveform:])
}

// Strip fills dst with an antenna's last eight sweeps that ended by t, the oldest first.
func (s *suite) Strip(t sclk.Time, magnetic bool, dst *science.PWSStrip) {
	last := synth.Div(frameOf(t), science.PWSSweepFrames) - 1
	last -= (last ^ bit(magnetic)) & 1
	m, modelled := s.instrument(source.PWS).(*pws)
	for row := range dst {
		n := last - 2*int64(len(dst)-1-row)
		if modelled {
			m.sweep(&dst[row], n)
			continue
		}
		for frame, rest := n*science.PWSSweepFrames, dst[row][:]; len(rest) > 0; frame++ {
			rest = rest[copy(rest, s.lowRate(source.PWS, timeOf(frame))[pwsFilters:pwsQuality]):]
		}
	}
}
