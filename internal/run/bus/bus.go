// Package bus is what passes between the CDS and its instruments (GLL-3-280 §3.5).
package bus

import (
	"image"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
)

// Instruments is all that the CDS asks of an instruments.Suite, whose methods say more.
type Instruments interface {
	Read(id source.ID, p source.Port, t sclk.Time, dst []byte)
	Sum(id source.ID, from, to sclk.Time, dst []byte)
	Strip(t sclk.Time, magnetic bool, dst *science.PWSStrip)
	Engineering(t sclk.Time, st *Status, m *eng.Map, dst []byte)
	Picture(n int) *image.Gray
	PictureKey(n int) string

	Set(at sclk.Time, v science.Values)
	Reset(at sclk.Time, powerLost bool)
	SetImaging(at sclk.Time, f *tdm.Format)
	EPDMap(t sclk.Time) int
	BARCMode(t sclk.Time) barc.Mode
	SpreadsLines(t sclk.Time) bool

	Err() error
}

// Status is the state of the spacecraft that engineering shows.
type Status struct {
	Priority, MultiUse int // VCDUs in each buffer
	Track, Tic         int
	Mode               mode.Mode
	Rate               tdm.Rate
	Recording          tdm.RecordID
	Playing, Moving    bool // Moving is whether the tape's motor runs
	Dropped, Resets    int
	Commands           Accountability
	Relays             Relays
	Readout            *Readout // nil without a memory readout
}

// Readout is a memory readout. It gives 32 more bytes in each minor frame, starting at From.
type Readout struct {
	Source  source.ID
	Address uint16
	From    sclk.Time
}
