package testrun

import (
	"bytes"
	"maps"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

// Witness is a second set of a scenario's instruments, which the spacecraft has never touched.
type Witness struct {
	bus.Instruments
	Fields map[sclk.Time][]byte // the engineering fields of the IUS connector, once Observer has seen a run
}

// NewWitness returns the instruments of s.
func NewWitness(tb testing.TB, s *scenario.Scenario) *Witness {
	tb.Helper()
	library, err := sim.Load(s)
	require.NoError(tb, err)
	return &Witness{*seal.Open(instruments.New(s.Seed, s.Start, library, nil)), map[sclk.Time][]byte{}}
}

// Observer returns the hook that fills Fields.
func (w *Witness) Observer() trace.Observer {
	return trace.Observer{EHR: func(end sclk.Time, b []byte) { w.Fields[end.Add(-sclk.MinorFrame)] = bytes.Clone(b[tdm.HeaderSize:]) }}
}

// Sample returns n bytes of an instrument.
func (w *Witness) Sample(id source.ID, port source.Port, t sclk.Time, n int) []byte {
	data := make([]byte, n)
	w.Read(id, port, t, data)
	return data
}

// NIMS returns so many units of the full NIMS stream.
func (w *Witness) NIMS(t sclk.Time, units int) (data []byte) {
	for i := range units {
		data = append(data, w.Sample(source.NIMS, source.HighRate, t.Add(sclk.Duration(i)*sclk.RTI), 96)...)
	}
	return data
}

// BurstSet returns a set of BPT, as GLL-3-280 §3.10.5.10.3 lays it out.
func (w *Witness) BurstSet(t sclk.Time) []byte {
	ppr, aacs := w.Sample(source.PPR, source.LowRate, t, 18), w.Sample(source.AACS, source.LowRate, t, 24)
	return bytes.Join([][]byte{{t.Reading().MOD91, ppr[0]}, ppr[2:], aacs[6:10]}, nil)
}

// Engineering flies a scenario that keeps the built-in maps, and returns for each minor frame the latest value of every channel.
func Engineering(tb testing.TB, s *scenario.Scenario) (rows []map[string]int64) {
	tb.Helper()
	latest := map[string]int64{}
	Fly(tb, s, trace.Observer{EHR: func(_ sclk.Time, b []byte) {
		h, _, err := tdm.ParseHeader(b)
		require.NoError(tb, err)
		maps.Insert(latest, eng.DefaultMaps[h.CMI].Values(b[tdm.HeaderSize:], h.MRO))
		rows = append(rows, maps.Clone(latest))
	}})
	return rows
}
