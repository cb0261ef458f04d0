package science

import "github.com/gllcds/gllcds/internal/format/layout"

// NIMS scans its detectors over the mirror positions once in half a minor frame.
const (
	NIMSDetectors = 17
	NIMSPositions = 20
)

// NIMSUnit is the bus-transfer unit of one RTI: four mirror positions of every detector.
var NIMSUnit = layout.Layout{
	{Name: "flag", Bits: 5, Doc: "mode flags"},
	{Name: "error", Bits: 2},
	{Name: "mirror_down", Bits: 1},
	{Name: "length", Bits: 8, Doc: "valid data bytes"},
	{Name: "status", Bits: 8, Count: 5},
	{Name: "spare", Bits: 15},
	{Name: "detectors", Bits: NIMSDetectors, Doc: "the detectors that are present; the top bit is detector 1"},
	{Name: "sample", Bits: 10, Count: 4 * NIMSDetectors},
}

// NIMSMask has one bit for each detector. Detector 1 is the top bit of 17.
type NIMSMask uint32

// AllDetectors has every detector's bit.
const AllDetectors NIMSMask = 1<<NIMSDetectors - 1

// Detector returns the bit of a detector, counted from 1.
func Detector(n int) NIMSMask { return 1 << (NIMSDetectors - n) }

// NIMSHalf is one scan of the mirror.
type NIMSHalf struct {
	Detectors  NIMSMask
	MirrorDown bool
	Error      uint8
	Samples    [NIMSDetectors][NIMSPositions]uint16 // ten bits each
}
