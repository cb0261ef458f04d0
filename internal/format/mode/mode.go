// Package mode lists what the downlink can be commanded to do: the packet modes
// of GLL-3-280 Table 29, with the science formats of Table 30, and the TDM modes of Table 1.
package mode

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
)

// Mode is the parameter of 6TMCHG, in upper case.
type Mode string

// The TDM modes.
const (
	None Mode = "NONE"
	ELS  Mode = "ELS"
	ESS  Mode = "ESS"
	LPB  Mode = "LPB"
	KPR  Mode = "KPR"
	LMF  Mode = "LMF"
)

// TDMModes lists the modes that are not packet modes.
var TDMModes = []Mode{ELS, ESS, LPB, KPR, LMF, None}

// LowRateModes lists what the low-rate channel can carry (GLL-3-280 §3.4.3, §3.9.21.1).
var LowRateModes = []Mode{ESS, KPR, None}

var tdmModes = map[Mode]struct {
	rate      tdm.Rate
	id        tdm.RealTimeID
	exclusive bool // Table 2 pairs it with no record format
}{
	None: {},
	ELS:  {rate: 10, id: tdm.ELS},
	ESS:  {rate: 40, id: tdm.ESS},
	LPB:  {rate: tdm.PlaybackRate, exclusive: true},
	KPR:  {rate: 40, exclusive: true},
	LMF:  {rate: 600, exclusive: true},
}

// RateTick is the period of the clock on which the packet rate may change (GLL-3-280 §3.10.2).
const RateTick = 128 * sclk.Second

// Rates holds the downlink rate for each last digit of a packet mode.
var Rates = [...]tdm.Rate{0, 8, 20, 32, 40, 60, 80, 120, 160}

var engineeringRates = map[byte]tdm.Rate{'L': 2, 'H': 10, 'A': 40}

// PacketModes lists the 93 modes of Table 29, row by row.
var PacketModes = func() (modes []Mode) {
	for _, row := range []struct{ prefix, digits string }{
		{"ZL", "246"}, {"AL", "12345678"}, {"BL", "0234567"}, {"CL", "12345678"}, {"DL", "234567"},
		{"EL", "012345678"}, {"FL", "12345678"}, {"GL", "2345678"}, {"HL", "245678"}, {"IL", "35678"},
		{"AH", "12345678"}, {"BH", "0"}, {"CH", "12345678"}, {"EH", "2345678"},
		{"BA", "46"},
	} {
		for _, digit := range row.digits {
			modes = append(modes, Mode(row.prefix+string(digit)))
		}
	}
	return modes
}()

// Packets reports whether m is a mode of Table 29.
func (m Mode) Packets() bool { return len(m) == 3 && m[2] >= '0' && m[2] <= '8' }

// Rate returns the downlink rate before convolutional coding.
func (m Mode) Rate() tdm.Rate {
	if m.Packets() {
		return Rates[m[2]-'0']
	}
	return tdmModes[m].rate
}

// Engineering returns the rate of ENG1 packets, or 0 in a TDM mode.
func (m Mode) Engineering() tdm.Rate {
	if m.Packets() {
		return engineeringRates[m[1]]
	}
	return 0
}

// Science returns the mode's row of Table 30, which is empty in a TDM mode.
func (m Mode) Science() Science {
	if m.Packets() {
		return Formats[m[0]]
	}
	return Science{}
}

// RealTimeID returns the code that TDM headers show in this mode.
func (m Mode) RealTimeID() tdm.RealTimeID { return tdmModes[m].id }

// AllowsRecording reports whether Table 2 pairs m with the record formats.
func (m Mode) AllowsRecording() bool { return !tdmModes[m].exclusive }

// Tenths is a collection rate in tenths of a bit a second.
type Tenths int

// Science is the rate of each real-time source. HIC and EUV never run together.
type Science [source.Count]Tenths

func row(mag, epd, pls, pws, dds, hic, euv, uvs, nims, aacs Tenths) Science {
	return Science{
		source.MAG: mag, source.EPD: epd, source.PLS: pls, source.PWS: pws, source.DDS: dds,
		source.HIC: hic, source.EUV: euv, source.UVS: uvs, source.NIMS: nims, source.AACS: aacs,
	}
}

// Formats is Table 30, by the first letter of a mode.
var Formats = map[byte]Science{
	'Z': {},
	'A': row(20, 50, 50, 50, 11, 10, 0, 2, 0, 4),
	'B': row(20, 50, 50, 50, 11, 20, 0, 2, 0, 4),
	'C': row(20, 50, 50, 50, 34, 50, 50, 50, 0, 4),
	'D': row(20, 50, 50, 50, 34, 20, 100, 100, 0, 4),
	'E': row(40, 100, 100, 100, 34, 20, 100, 100, 100, 4),
	'F': row(60, 150, 150, 150, 34, 20, 0, 100, 0, 4),
	'G': row(80, 200, 200, 200, 34, 50, 50, 50, 100, 4),
	'H': row(120, 300, 300, 300, 34, 20, 0, 100, 0, 4),
	'I': row(180, 400, 400, 400, 34, 20, 0, 100, 0, 4),
}

// NextSnapshot returns the first engineering frame, at or after t, that a stream
// of the given rate may start with. Only 40 bps is tied to the clock (GLL-3-280 Table 7A).
func NextSnapshot(rate tdm.Rate, t sclk.Time) sclk.Time {
	t = t.Ceil(sclk.MinorFrame)
	if rate != ESS.Rate() {
		return t
	}
	// The pattern starts afresh where the RIM wraps.
	shown := t.Wrapped()
	next := min(shown.Ceil(SnapshotPeriod(rate)), sclk.Time(sclk.RIMModulus*sclk.RIM))
	return t.Add(next.Sub(shown))
}

// SnapshotPeriod returns the spacing of engineering frames at 2, 10 or 40 bps.
func SnapshotPeriod(rate tdm.Rate) sclk.Duration { return rate.TimeOf(int64(tdm.ENG.Size())) }
