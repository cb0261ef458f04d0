package report

import (
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/cadence"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	columnBins  = 1000
	plasmaSteps = 32
)

var (
	realTimeVector, recordedVector = science.MAGRealTime.Span("x"), science.MAG.Span("x1")
	realTimeIons, recordedIons     = science.PLSRealTime.Span("count").Offset / 8, science.PLS.Span("count").Offset / 8
)

// plots gathers instrument data from the packets that reach the ground. Playback
// brings old data late, so each plot has bins that can be filled in any order.
type plots struct {
	axis
	field         *field
	waves, plasma columns

	strip     []byte // of PWL1, as far as it has come
	stripTime sclk.Time
	expanded  []byte
}

func (p *plots) add(sent *trace.Packet) {
	if !sent.Heard {
		return
	}
	var add func(sclk.Time, packet.Packet)
	switch t := sent.Type; {
	case t.Source == source.MAG && p.field.wants(sent.Time):
		add = p.addField
	case t.Source == source.PLS && p.plasma[p.bin(sent.Time, columnBins)].values == nil:
		add = p.addPlasma
	case t == packet.PWL1 && p.waves[p.bin(sent.Time, columnBins)].values == nil:
		add = p.addWaves
	default:
		return
	}
	if parsed, err := packet.Parse(sent.Bytes); err == nil {
		add(sent.Time, parsed)
	}
}

// sets returns the whole data sets of a packet, expanded if need be, and their size.
func (p *plots) sets(from packet.Packet) (sets []byte, size int) {
	sets, size = from.Data, from.Type.Counter().SetSize()
	if from.Type.Plain != nil {
		var err error
		if p.expanded, err = payload.Expand(p.expanded[:0], from.Type, from.Data); err != nil {
			return nil, size
		}
		sets = p.expanded
	}
	return sets[:len(sets)-len(sets)%size], size
}

func (p *plots) addField(at sclk.Time, from packet.Packet) {
	vector, step := recordedVector, sclk.MinorFrame
	if from.Type == packet.MAG1 {
		cadence, _ := cadence.Of(from.Type, from.FID)
		vector, step = realTimeVector, cadence.Period
	}
	for set := range slices.Chunk(p.sets(from)) {
		p.field.add(at, vector.Get(set), vector.At(1).Get(set), vector.At(2).Get(set))
		at = at.Add(step)
	}
}

// addPlasma keeps, for each energy, the highest count of any direction.
func (p *plots) addPlasma(at sclk.Time, from packet.Packet) {
	sets, size := p.sets(from)
	values := make([]byte, plasmaSteps)
	for set := range slices.Chunk(sets, size) {
		counts, steps := set[realTimeIons:], plasmaSteps
		if from.Type != packet.PLS1 {
			counts, steps = set[recordedIons:], size-recordedIons
		}
		for i, n := range counts {
			step := i % steps * plasmaSteps / steps
			values[step] = max(values[step], n)
		}
	}
	p.plasma[p.bin(at, columnBins)] = column{p.tick(at), values}
}

// addWaves keeps the latest sweep of a strip.
func (p *plots) addWaves(at sclk.Time, from packet.Packet) {
	if from.FID&science.Continuation == 0 {
		p.strip, p.stripTime = p.strip[:0], at
	} else if at != p.stripTime {
		return // its start was lost
	}
	p.strip = append(p.strip, from.Data...)
	var strip science.PWSStrip
	if payload.ParseStrip(&strip, p.strip, from.FID) == nil {
		p.waves[p.bin(at, columnBins)] = column{p.tick(at), slices.Clone(strip[len(strip)-1][:])}
	}
}

// column is one spectrum.
type column struct {
	at     tick
	values []byte
}

// columns holds the first spectrum of each bin.
type columns [columnBins]column

// spectrogram is spectra of equal length, end to end, and their times.
type spectrogram struct {
	Times  []tick `json:"times"`
	Values []byte `json:"values"`
}

func (cs *columns) encode() spectrogram {
	s := spectrogram{Times: []tick{}, Values: []byte{}}
	for _, c := range cs {
		if c.values != nil {
			s.Times, s.Values = append(s.Times, c.at), append(s.Values, c.values...)
		}
	}
	return s
}
