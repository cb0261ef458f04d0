package science

import "github.com/gllcds/gllcds/format/layout"

// NIMS scans its detectors over the mirror positions once in half a minor frame.
const (
	NIMSDetectors = 17
	NIMSPositions = 20
)

// The sizes of a NIMS unit, in bytes (GLL-3-280 §3.10.5.8.1), and how many units make a scan.
const (
	NIMSUnitSize = 96
	NIMSDataSize = 85 // the samples, which end the unit
	NIMSScanRTIs = 5
)

const (
	unitPositions = NIMSPositions / NIMSScanRTIs
	unitSamples   = unitPositions * NIMSDetectors
	unitHeadSize  = NIMSUnitSize - NIMSDataSize
	rowSize       = NIMSPositions * 10 / 8 // one detector's scan
)

// NIMSUnit is the bus-transfer unit of one RTI: four mirror positions, each with every detector.
var NIMSUnit = layout.Layout{
	{Name: "flag", Bits: 5, Doc: "mode flags"},
	{Name: "error", Bits: 2},
	{Name: "mirror_down", Bits: 1},
	{Name: "length", Bits: 8, Doc: "valid data bytes"},
	{Name: "status", Bits: 8, Count: 5},
	{Name: "spare", Bits: 15},
	{Name: "detectors", Bits: NIMSDetectors, Doc: "the detectors that are present; the top bit is detector 1"},
	{Name: "sample", Bits: 10, Count: unitSamples},
}

// nimsCut opens each half of LPU's and LNR's NIMS data. Its first byte is that of the scan's first unit.
// The twenty samples of each detector in the mask follow, then zeros.
var nimsCut = append(NIMSUnit[:3:3], layout.Field{Name: "spare", Bits: 7}, layout.Field{Name: "detectors", Bits: NIMSDetectors})

var (
	errorSpan    = NIMSUnit.Span("error")
	mirrorSpan   = NIMSUnit.Span("mirror_down")
	lengthSpan   = NIMSUnit.Span("length")
	unitMaskSpan = NIMSUnit.Span("detectors")
	cutMaskSpan  = nimsCut.Span("detectors")
	cutHeadSize  = nimsCut.Bytes()
)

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
	Samples    [NIMSDetectors][NIMSPositions]uint16 // ten bits each; 0 for a detector that is absent
}

// PutUnit writes the unit of one of the scan's five RTIs, with its mode flags and status zero.
func (h *NIMSHalf) PutUnit(unit []byte, rti int) {
	clear(unit[:unitHeadSize])
	errorSpan.Put(unit, int64(h.Error))
	if h.MirrorDown {
		mirrorSpan.Put(unit, 1)
	}
	lengthSpan.Put(unit, NIMSDataSize)
	unitMaskSpan.Put(unit, int64(h.Detectors))
	h.PutSamples(unit[unitHeadSize:], rti)
}

// PutSamples writes the NIMSDataSize bytes that end the unit of an RTI.
func (h *NIMSHalf) PutSamples(dst []byte, rti int) {
	var samples [unitSamples]uint16
	for d := range h.Samples {
		s := (*[unitPositions]uint16)(h.Samples[d][rti*unitPositions:])
		samples[d], samples[NIMSDetectors+d], samples[2*NIMSDetectors+d], samples[3*NIMSDetectors+d] = s[0], s[1], s[2], s[3]
	}
	pack(dst, samples[:])
}

// Parse fills h from the five units of a scan. The first one gives the flags and the mask.
func (h *NIMSHalf) Parse(units []byte) {
	h.start(units)
	h.Detectors = NIMSMask(unitMaskSpan.Get(units))
	var samples [NIMSPositions * NIMSDetectors]uint16
	for rti := range NIMSScanRTIs {
		unpack(samples[rti*unitSamples:][:unitSamples], units[rti*NIMSUnitSize+unitHeadSize:])
	}
	for d := range h.Samples {
		if h.Detectors&Detector(d+1) == 0 {
			continue
		}
		for p := range h.Samples[d] {
			h.Samples[d][p] = samples[p*NIMSDetectors+d]
		}
	}
}

func (h *NIMSHalf) start(head []byte) {
	*h = NIMSHalf{MirrorDown: mirrorSpan.Get(head) == 1, Error: uint8(errorSpan.Get(head))}
}

// AppendNIMSCut appends the size bytes that LPU (514) or LNR (216) keeps of a minor frame's ten units.
// Each scan keeps as many whole detectors as fit, from the lowest number up: ten in LPU, four in LNR.
func AppendNIMSCut(dst []byte, size int, units []byte) []byte {
	var h NIMSHalf
	for half := range 2 {
		scan := units[half*NIMSScanRTIs*NIMSUnitSize:]
		h.Parse(scan)
		dst = append(dst, make([]byte, size/2)...)
		cut := dst[len(dst)-size/2:]
		var kept NIMSMask
		rows := cut[cutHeadSize:]
		for d := 0; d < NIMSDetectors && len(rows) >= rowSize; d++ {
			if h.Detectors&Detector(d+1) != 0 {
				pack(rows, h.Samples[d][:])
				kept, rows = kept|Detector(d+1), rows[rowSize:]
			}
		}
		cut[0] = scan[0]
		cutMaskSpan.Put(cut, int64(kept))
	}
	return dst
}

// ParseCut fills h from half 0 or 1 of what AppendNIMSCut made. Detectors says what survives.
func (h *NIMSHalf) ParseCut(cut []byte, half int) {
	cut = cut[half*len(cut)/2:][:len(cut)/2]
	h.start(cut)
	listed, rows := NIMSMask(cutMaskSpan.Get(cut)), cut[cutHeadSize:]
	for d := 0; d < NIMSDetectors && len(rows) >= rowSize; d++ {
		if listed&Detector(d+1) != 0 {
			unpack(h.Samples[d][:], rows)
			h.Detectors, rows = h.Detectors|Detector(d+1), rows[rowSize:]
		}
	}
}

// pack writes ten-bit samples, four in five bytes.
func pack(dst []byte, samples []uint16) {
	const mask = 1<<10 - 1
	for ; len(samples) >= 4; samples, dst = samples[4:], dst[5:] {
		v := uint64(samples[0]&mask)<<30 | uint64(samples[1]&mask)<<20 | uint64(samples[2]&mask)<<10 | uint64(samples[3]&mask)
		*(*[5]byte)(dst) = [5]byte{byte(v >> 32), byte(v >> 24), byte(v >> 16), byte(v >> 8), byte(v)}
	}
}

func unpack(samples []uint16, src []byte) {
	const mask = 1<<10 - 1
	for ; len(samples) >= 4; samples, src = samples[4:], src[5:] {
		v := uint64(src[0])<<32 | uint64(src[1])<<24 | uint64(src[2])<<16 | uint64(src[3])<<8 | uint64(src[4])
		*(*[4]uint16)(samples) = [4]uint16{uint16(v >> 30), uint16(v>>20) & mask, uint16(v>>10) & mask, uint16(v) & mask}
	}
}
