package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Format is a way to store symbols. In all of them the higher value means bit 1.
type Format string

// The formats.
const (
	Packed Format = "packed" // hard decisions, eight a byte, top bit first
	U8     Format = "u8"     // 0 to 255
	I8     Format = "i8"     // ±127
	F32    Format = "f32"    // ±1, little-endian
	SigMF  Format = "sigmf"  // F32, as the samples of a SigMF recording
	IQ     Format = "iq"     // not symbols, but pairs of F32: the Carrier at complex baseband
)

// Options says what a channel does. With only Format set, it changes nothing but the form.
type Options struct {
	Format Format `json:"format"`
	// Pass, unless it is 0, makes the output what the station of that pass records: its share
	// of the symbols, the noise of its link and, in IQ, the Doppler shift.
	Pass int    `json:"pass,omitempty"`
	Seed uint64 `json:"seed"`
	// At most one of these, in dB, adds noise. EbN0 holds for each code, so Es/N0 changes with the code.
	EbN0    *float64 `json:"ebn0_db,omitempty"`
	EsN0    *float64 `json:"esn0_db,omitempty"`
	Gain    float64  `json:"gain,omitempty"`   // on signal and noise alike; 0 stands for 1
	Clip    float64  `json:"clip,omitempty"`   // the limit after Gain, where a clean symbol is 1; 0 for none
	Carrier Carrier  `json:"carrier,omitzero"` // for IQ
	Events  []Event  `json:"events"`
}

const (
	maxDB   = 60
	maxGain = 1000
)

func (o Options) gain() float64 { return cmp.Or(o.Gain, 1) }

// esn0 returns the unfaded Es/N0 under a code, which is infinite without noise.
func (o Options) esn0(code manifest.Code) float64 {
	switch {
	case o.EbN0 != nil:
		return *o.EbN0 - codeLoss[code]
	case o.EsN0 != nil:
		return *o.EsN0
	}
	return math.Inf(1)
}

func (o Options) check() error {
	db := cmp.Or(o.EbN0, o.EsN0, new(0.0))
	switch {
	case !slices.Contains([]Format{Packed, U8, I8, F32, SigMF, IQ}, o.Format):
		return fmt.Errorf("%q is not a symbol format", o.Format)
	case o.EbN0 != nil && o.EsN0 != nil:
		return errors.New("give either Eb/N0 or Es/N0, not both")
	case !(math.Abs(*db) <= maxDB):
		return fmt.Errorf("a signal-to-noise ratio of %g dB is not between -%d and %[2]d", *db, maxDB)
	case !(o.Gain >= 0 && o.Gain <= maxGain):
		return fmt.Errorf("a gain of %g is not between 0 and %d (it is a factor, not dB)", o.Gain, maxGain)
	case !(o.Clip >= 0 && o.Clip <= maxGain):
		return fmt.Errorf("a clipping level of %g is not between 0 and %d", o.Clip, maxGain)
	}
	return checkEvents(o.Events)
}
