// Package instruments gives the CDS its data: seeded models of the science instruments, the AACS buffer
// and the engineering sensors, and the user's files that can stand in for them (GLL-3-280 §3.5).
//
// Every byte is a function of the seed, the settings in force and the clock. Nothing ticks: reads may
// come in any order, and the same minor frame gives the same bytes to the tape and to real time.
package instruments

import (
	"image"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/seal"
)

// Instrument is a source of science data. One of your own can take the place of a model.
type Instrument interface {
	// Read fills dst with what the port gives at t. The CDS reads only what it needs, late,
	// in any order and perhaps twice, so the bytes must depend on the arguments alone.
	Read(p source.Port, t sclk.Time, dst []byte)
}

// Suite is the instruments of one spacecraft. It is for one goroutine.
type Suite struct{ sealedSuite }

type sealedSuite = seal.Box[bus.Instruments]

// New returns the instruments for a run that starts at the given time.
// Those in own replace the models and the library's files. lib and own may be nil.
func New(seed uint64, start sclk.Time, lib *Library, own map[source.ID]Instrument) *Suite {
	return seal.In[Suite, bus.Instruments](newSuite(seed, start, lib, own))
}

// Read fills dst with what a port of one of source.Instruments gives at t. docs/instruments.md has the layouts.
func (s *Suite) Read(id source.ID, p source.Port, t sclk.Time, dst []byte) {
	(*seal.Open(s)).Read(id, p, t, dst)
}

// Picture returns the camera's picture n, counted from 0, which is 800×800. The caller must not change it.
// It fails if the picture's file was removed or changed after Load checked it.
func (s *Suite) Picture(n int) (*image.Gray, error) {
	inner := *seal.Open(s)
	return inner.Picture(n), inner.Err()
}
