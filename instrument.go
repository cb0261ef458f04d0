package gllcds

import (
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// Source names an instrument: AACS, DDS, EPD, EUV, HIC, MAG, NIMS, PLS, PPR, PWS, SSI or UVS.
// For SSI it means the status words; pictures come from the scenario's files.
type Source string

// Port is one of the ways in which the CDS reads an instrument. docs/instruments.md gives the layouts.
type Port uint8

// The ports.
const (
	LowRate  = Port(source.LowRate)  // a minor frame's bytes, as the LPW format carries them
	HighRate = Port(source.HighRate) // the waveform of PWS, or NIMS' unit of one RTI
	RealTime = Port(source.RealTime) // the pickup for a real-time packet
)

// Instrument is a source of data.
type Instrument interface {
	// Read fills dst with what the instrument gives at a time. The CDS reads only what it
	// needs, late, in any order and perhaps twice, so the bytes must depend on the arguments alone.
	Read(port Port, at Time, dst []byte)
}

type adapter struct{ Instrument }

func (a adapter) Read(p source.Port, t sclk.Time, dst []byte) {
	a.Instrument.Read(Port(p), Time(t), dst)
}

func adapt(given map[Source]Instrument) (map[source.ID]instruments.Instrument, error) {
	custom := map[source.ID]instruments.Instrument{}
	for name, instrument := range given {
		id, _ := source.Lookup(string(name))
		if !slices.Contains(source.Instruments, id) {
			return nil, fmt.Errorf("%q is not an instrument: choose %s", name, phrase.Or(source.Instruments))
		}
		if instrument != nil {
			custom[id] = adapter{instrument}
		}
	}
	return custom, nil
}
