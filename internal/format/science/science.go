// Package science lays out the data that the instruments hand to the CDS.
//
// GLL-3-280 gives the sizes, and defers most contents to its Appendix A.
// Layouts that cite no section are stand-ins.
package science

import (
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
)

const health = "the reset flag, three bits that count resets, and four for the "

// Status words that several instruments have (GLL-3-280 §3.5.1d).
var (
	commands = layout.Field{Name: "commands", Bits: 8, Doc: "commands accepted since the last reset"}
	sector   = layout.Field{Name: "sector", Bits: 8, Doc: "spin angle, in 256ths of a turn"}
	step     = layout.Field{Name: "step", Bits: 8, Doc: "minor frame of the instrument's cycle"}
)

// The data of one minor frame, as LPW carries it.
var (
	AACS = layout.Layout{
		{Name: "rotor_ra", Bits: 16}, {Name: "rotor_dec", Bits: 16, Signed: true}, {Name: "rotor_twist", Bits: 16},
		{Name: "platform_ra", Bits: 16}, {Name: "platform_dec", Bits: 16, Signed: true}, {Name: "platform_twist", Bits: 16},
		{Name: "cone_rate", Bits: 16, Signed: true}, {Name: "cross_cone_rate", Bits: 16, Signed: true},
		{Name: "spin_delta", Bits: 16}, {Name: "spin_angle", Bits: 16}, {Name: "cone", Bits: 16}, {Name: "clock", Bits: 16},
	}
	DDS = layout.Layout{
		{Name: "status", Bits: 3, Doc: "commands accepted"},
		{Name: "amplitude", Bits: 5, Doc: "charge class of an impact in the last 21 minor frames; 0 for none"},
		{Name: "impacts", Bits: 8, Doc: "running count"},
	}
	EPD = layout.Layout{
		{Name: "status", Bits: 8, Doc: health + "map"}, commands, {Name: "step", Bits: 8, Doc: "motor position"}, sector,
		{Name: "rate", Bits: 8, Count: 72, Doc: "six species by twelve energies, log-compressed"},
	}
	EUV = layout.Layout{
		{Name: "status", Bits: 8, Doc: "always E5h"}, {Name: "step", Bits: 8, Doc: "the reset flag in the top bit, then the minor frame of the cycle"},
		{Name: "count", Bits: 8, Count: 10, Doc: "photons in ten bins of the spectrum"},
	}
	// HIC is GLL-3-280 §3.10.5.5.3.
	HIC = layout.Layout{{Name: "rate", Bits: 12, Count: 3}, {Name: "tag", Bits: 12}, {Name: "pha", Bits: 12, Count: 3}, {Name: "crc", Bits: 12}}
	// MAG is GLL-3-280 §3.10.5.7.2.
	MAG = layout.Layout{
		{Name: "status", Bits: 16, Doc: health + "range; commands accepted in the low byte"},
		{Name: "x1", Bits: 16, Signed: true}, {Name: "y1", Bits: 16, Signed: true}, {Name: "z1", Bits: 16, Signed: true},
		{Name: "x2", Bits: 16, Signed: true}, {Name: "y2", Bits: 16, Signed: true}, {Name: "z2", Bits: 16, Signed: true},
		{Name: "x3", Bits: 16, Signed: true}, {Name: "y3", Bits: 16, Signed: true}, {Name: "z3", Bits: 16, Signed: true},
	}
	NIMSStatus = layout.Layout{{Name: "status", Bits: 8, Doc: health + "grating mode"}, commands, {Name: "grating", Bits: 8, Doc: "grating position"}}
	PLS        = layout.Layout{
		{Name: "status", Bits: 8, Doc: "the reset flag in the top bit, then the energy step of the peak"}, commands, sector,
		{Name: "count", Bits: 8, Count: 48, Doc: "ions by energy, log-compressed"},
	}
	// PPR is GLL-3-280 §3.10.5.10.1.
	PPR = layout.Layout{
		{Name: "status", Bits: 8, Count: 6}, {Name: "status_science", Bits: 8},
		{Name: "science1", Bits: 8, Count: 3}, {Name: "science2", Bits: 16, Count: 2}, {Name: "science3", Bits: 16, Count: 2},
	}
	PWSLow = layout.Layout{
		{Name: "status", Bits: 8, Doc: "the magnetic antenna in the top bit, the reset flag, then the step of the sweep"},
		{Name: "analog", Bits: 8, Doc: "gain control"}, {Name: "filter", Bits: 8, Count: 7, Doc: "logarithmic amplitude"},
		{Name: "quality", Bits: 8, Doc: "commands accepted"}, {Name: "waveform", Bits: 4, Count: 20},
	}
	// SSIStatus is three times two standard and two imaging words, numbered as in GLL-3-280 §3.10.5.13.3.
	SSIStatus = layout.Layout{
		{Name: "word14", Bits: 8}, {Name: "word19", Bits: 8}, {Name: "word22", Bits: 8}, {Name: "word23", Bits: 8},
		{Name: "standard1", Bits: 8}, {Name: "standard2", Bits: 8}, {Name: "word24", Bits: 8}, {Name: "word25", Bits: 8},
		{Name: "standard3", Bits: 8}, {Name: "standard4", Bits: 8}, {Name: "word26", Bits: 8},
		{Name: "new_picture", Bits: 8, Doc: "1 in the minor frame that holds line 1 of a picture"},
	}
	UVS = layout.Layout{
		{Name: "status", Bits: 8, Doc: health + "commands accepted"}, step,
		{Name: "count", Bits: 8, Count: 82, Doc: "photons in 82 bins of the spectrum"},
	}
)

// The data sets that the CDS picks or gathers for packets.
var (
	// AACSPointing is the six angles of LPU, AACS2 and AACS4 (GLL-3-280 §3.10.5.2.2).
	AACSPointing = AACS[:6:6]
	// AACSRealTime is the subpacket of AACS1 (GLL-3-280 §3.10.5.2.1).
	AACSRealTime = append(AACS[:6:6], layout.Field{Name: "spin_rate", Bits: 16})
	// MAGRealTime is the data set of MAG1: the first vector of a minor frame.
	MAGRealTime = layout.Layout{{Name: "x", Bits: 16, Signed: true}, {Name: "y", Bits: 16, Signed: true}, {Name: "z", Bits: 16, Signed: true}}
	// BurstSet is one minor frame of BPT: PPR without its second byte (GLL-3-280 §3.10.5.10.3).
	BurstSet = layout.Layout{
		{Name: "mod91", Bits: 8}, {Name: "status", Bits: 8, Count: 5}, {Name: "status_science", Bits: 8},
		{Name: "science1", Bits: 8, Count: 3}, {Name: "science2", Bits: 16, Count: 2}, {Name: "science3", Bits: 16, Count: 2},
		{Name: "platform_ra", Bits: 16}, {Name: "platform_dec", Bits: 16, Signed: true},
	}
	// PLSRealTime is the pickup of PLS1.
	PLSRealTime = layout.Layout{{Name: "status", Bits: 8, Doc: "the reset flag in the top bit, then the energy step of the peak"}, {Name: "count", Bits: 8, Count: 224, Doc: "seven sectors by 32 energies, log-compressed"}}
	// HICRealTime is the data of a full HIC1 packet (GLL-3-280 §3.10.5.5.1).
	HICRealTime = layout.Layout{{Name: "status", Bits: 8, Count: 16}, {Name: "rate", Bits: 12, Count: 52}, {Name: "pha", Bits: 8, Count: 281}}
	// Sum is the buffer that UVS and EUV sum into (GLL-3-280 §3.10.5.15.1).
	Sum = layout.Layout{{Name: "sum", Bits: 16, Count: 1092}}
)

var platformAt = AACS.Span("platform_ra").Offset / 8

// AppendBurstSet appends the BurstSet of the minor frame at t, from its PPR and AACS data.
func AppendBurstSet(dst []byte, t sclk.Time, ppr, aacs []byte) []byte {
	dst = append(dst, t.Reading().MOD91, ppr[0])
	dst = append(dst, ppr[2:]...)
	return append(dst, aacs[platformAt:platformAt+4]...)
}

// EUVMark is EUV's first byte. HIC, which shares its field of LPW, never starts with it.
const EUVMark = 0xE5

// IsEUV reports whether the HIC/EUV field of a frame holds EUV.
func IsEUV(field []byte) bool { return field[0] == EUVMark }

// EPDMaps gives the sizes of EPD1's rate and event data under map 1 and map 2 (GLL-3-280 §3.10.5.4.1).
var EPDMaps = [2]struct{ Rate, Event int }{{401, 35}, {508, 65}}

// PWS sweeps its 152 channels seven to a minor frame, and rests for four frames. The electric antenna has the
// even sweeps from clock zero and the magnetic one the odd, so that seven pairs take four RIMs (GLL-3-280 §3.5.1e).
const (
	PWSChannels    = 152
	PWSSweepFrames = 26
)

// PWSStrip is eight sweeps of one antenna: the 19 blocks of GLL-3-280 §3.10.5.12.1.1.
type PWSStrip [8][PWSChannels]byte
