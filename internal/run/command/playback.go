package command

import (
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/science"
)

// Dumped stands among a playback's packets for the VCDUs of buffer dumps.
const Dumped packet.Name = "BDT"

// Playback is an entry of the playback table (GLL-3-280 §3.10.6.2).
type Playback struct {
	Packets []packet.Name `json:"packets"`
	From    *sclk.Time    `json:"from,omitempty"` // nil for the first thing recorded
	To      *sclk.Time    `json:"to,omitempty"`   // not included; nil for the time of the command
	By      *sclk.Time    `json:"by,omitempty"`   // when all of it is wanted on Earth; the spacecraft ignores that
	Every   int           `json:"every"`          // n of the 1-of-n editor of PWH2 to PWH5, 1 to 15
	ImageCoding
	NIMSEdit
	Navigation
}

// Name returns "playback".
func (Playback) Name() string { return "playback" }

// DefaultPlayback returns an entry with every optional key at its default.
func DefaultPlayback() Playback {
	return Playback{
		Every:       1,
		ImageCoding: ImageCoding{Q: 17},
		NIMSEdit:    NIMSEdit{RTIMaskUp: AllRTIs, RTIMaskDown: AllRTIs},
		Navigation:  DefaultNavigation(),
	}
}

// Point is a pixel, counted from 1.
type Point struct {
	Line   int `json:"line"`
	Sample int `json:"sample"`
}

// Window is a rectangle of pixels.
type Window struct {
	Point
	Lines   int `json:"lines"`
	Samples int `json:"samples"`
}

// ImageCoding is how SSI1 compresses a picture. None of it is in the packets.
type ImageCoding struct {
	Q           int     `json:"q"` // 1 to 255
	Lossless    bool    `json:"lossless,omitempty"`
	Crop        *Window `json:"crop,omitempty"`         // whole 8×8 blocks
	TruthWindow *Point  `json:"truth_window,omitempty"` // the corner of 96×96 pixels, in the picture before cropping
}

// AllRTIs keeps every RTI of a mirror scan.
const AllRTIs = 0b11111

// NIMSEdit is what playback keeps of each mirror scan.
type NIMSEdit struct {
	Detectors []int `json:"detectors,omitempty"` // from 1; empty for all
	// The masks keep RTIs, of four mirror positions each; the top bit of five is the first.
	RTIMaskUp   uint8 `json:"rti_mask_up"`
	RTIMaskDown uint8 `json:"rti_mask_down"`
}

// Mask returns the detectors that are kept.
func (e NIMSEdit) Mask() science.NIMSMask {
	if len(e.Detectors) == 0 {
		return science.AllDetectors
	}
	var mask science.NIMSMask
	for _, n := range e.Detectors {
		mask |= science.Detector(n)
	}
	return mask
}

// Navigation searches a picture for a body's limb and terminator, and cuts
// windows around stars (GLL-3-280 §3.10.5.14). As an Op it works in real time.
type Navigation struct {
	FirstLine int `json:"first_line"` // where the search starts
	Cycles    int `json:"cycles"`     // 10 to 50 times: skip lines, then read lines
	Skip      int `json:"skip"`
	Read      int `json:"read"`
	Run       int `json:"run"`  // so many pixels in a row above High mark the limb
	High      int `json:"high"` // 0 to 255
	Dark      int `json:"dark"` // the next pixel below it marks the terminator
	// Stars holds up to five windows of at most 506 pixels, on lines that do not overlap.
	// Their corners are offsets from the body's upper cusp.
	Stars []Window `json:"stars,omitempty"`
	// FindStars is how many stars to search for, 0 to 5, where Stars is empty.
	FindStars int `json:"find_stars"`
}

// Name returns "opnav".
func (Navigation) Name() string { return "opnav" }

// DefaultNavigation returns a search of the whole picture.
func DefaultNavigation() Navigation {
	return Navigation{FirstLine: 1, Cycles: 50, Skip: 15, Read: 1, Run: 3, High: 40, Dark: 20, FindStars: 2}
}
