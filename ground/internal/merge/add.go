package merge

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

const (
	// grain is how many symbols share a weight.
	grain  = 4 * feedback.RowSymbols
	grains = frame.Symbols / grain
	// mostShare keeps a strong piece from drowning a weak one where it ends within a grain.
	mostShare = 0.8
)

// promising reports whether pieces come from more than one recording, cover nearly all of a frame, and are not far too weak.
func promising(group []*piece) bool {
	const bridged, hopeless = 10 * feedback.RowSymbols, 0.2 // a frame needs a signal of 0.45 times the noise's power
	var power float64
	reach, missing := 0, 0
	for _, p := range slices.SortedFunc(slices.Values(group), func(a, b *piece) int { return a.From - b.From }) {
		power += p.share() / (1 - p.share())
		reach, missing = max(reach, p.To), missing+max(p.From-reach, 0)
	}
	apart := func(p *piece) bool {
		return p.input != group[0].input || max(p.at()-group[0].at(), group[0].at()-p.at()) >= frame.Symbols
	}
	return slices.ContainsFunc(group, apart) && missing+max(frame.Symbols-reach, 0) <= bridged && power > hopeless
}

// solve decodes the sums of groups, and keeps the frames.
func (m *Merger) solve(ctx context.Context, threads int, groups [][]*piece) error {
	coder, err := frame.NewCoder(m.profile)
	if err != nil {
		return err
	}
	var decoders sync.Pool
	groups = slices.DeleteFunc(slices.Clone(groups), func(g []*piece) bool { return !promising(g) })
	for batch := range slices.Chunk(groups, 128) {
		sums := make([]sum, len(batch))
		crew, ctx := errgroup.WithContext(ctx)
		crew.SetLimit(threads)
		for i, group := range batch {
			crew.Go(func() (err error) {
				d, ok := decoders.Get().(*feedback.Decoder)
				if !ok {
					d, err = feedback.New(m.profile, coder)
				}
				if err = cmp.Or(err, ctx.Err()); err == nil {
					sums[i], err = m.add(d, group)
					decoders.Put(d)
				}
				return err
			})
		}
		if err := crew.Wait(); err != nil {
			return err
		}
		for _, s := range sums {
			if err := m.keepSum(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// sum is a frame, and the pieces that gave it.
type sum struct {
	frame  []byte
	pieces []*piece
	esn0   float64
}

func (m *Merger) keepSum(s sum) error {
	if s.frame == nil {
		return nil
	}
	var names []string
	for _, p := range s.pieces {
		p.solved, p.Number, p.Numbered, names = true, frame.NumberOf(s.frame), true, append(names, p.Input)
	}
	// The first to hold the frame's start gives its place and time.
	from := slices.MinFunc(s.pieces, func(a, b *piece) int { return a.From - b.From }).Origin
	from.Input = strings.Join(slices.Compact(names), " + ")
	id, isNew, err := m.keep(s.frame, from)
	if isNew {
		m.frames[id].EsN0 = s.esn0
		m.counts.Combined++
	}
	return err
}

// term is a piece in a sum.
type term struct {
	*piece
	soft    []int8
	weights [grains]float64
}

// add decodes the sum of pieces, each weighed by its signal over its noise's power. At first their markers
// tell that. If it fails, the best path through the sum does, grain by grain, which allows for fades.
func (m *Merger) add(d *feedback.Decoder, group []*piece) (sum, error) {
	terms, bytes := make([]*term, len(group)), make([]byte, framer.PieceSymbols)
	for i, p := range group {
		if _, err := m.symbols.ReadAt(bytes, p.offset); err != nil {
			return sum{}, err
		}
		t := &term{piece: p, soft: symbol.AppendBytes(nil, bytes, symbol.I8)}
		_, power := t.fit(t.soft, 0, frame.Symbols)
		for g := range t.weights {
			t.weights[g] = weight(math.Sqrt(p.share()*power), power)
		}
		terms[i] = t
	}
	marked := slices.ContainsFunc(group, func(p *piece) bool { return p.Head > 0 })
	for range 2 {
		soft := total(terms)
		if !slices.ContainsFunc(terms, func(t *term) bool { return t.Tail > 0 }) {
			soft = soft[:frame.Symbols]
		}
		result := d.Decode(soft, marked)
		sent := d.Path()
		if result.Frame == nil {
			for _, t := range terms {
				for g := range t.weights {
					t.weights[g] = weight(t.fit(sent, g*grain, (g+1)*grain))
				}
			}
			continue
		}
		kin := slices.DeleteFunc(slices.Clone(group), func(p *piece) bool { return terms[slices.Index(group, p)].stranger(sent) })
		switch {
		case len(kin) < len(group) && len(kin) > 0 && promising(kin):
			return m.add(d, kin)
		case len(kin) < len(group) || !placed(group, result.Frame) && !d.Aligned(soft, result.Frame):
			return sum{}, nil
		}
		return sum{result.Frame, group, framer.EsN0(result.SymbolErrors)}, nil
	}
	return sum{}, nil
}

// placed reports whether a frame's start and polarity are vouched for, which its words cannot do.
func placed(group []*piece, f []byte) bool {
	return slices.ContainsFunc(group, func(p *piece) bool { return p.Numbered && p.Number == frame.NumberOf(f) }) ||
		!slices.ContainsFunc(group, func(p *piece) bool { return p.Head == 0 || p.Tail == 0 })
}

// stranger reports whether a piece is of another frame: it has a signal to the end, yet fits the parity worse than the
// data. The sum of two frames that are nearly alike could decode to some words of each, which would be a wrong frame.
func (t *term) stranger(sent []int8) bool {
	const dataEnd = 160 * feedback.RowSymbols
	data, _ := t.fit(sent, t.From, dataEnd)
	parity, power := t.fit(sent, frame.Symbols-printSymbols, frame.Symbols)
	if t.print == nil || t.Tail == 0 {
		return false
	}
	if t.From > dataEnd-printSymbols {
		data = 0.8 * math.Sqrt(t.share()*power)
	}
	return parity < 0.75*data-2*math.Sqrt(power/printSymbols)
}

// fit returns the mean amplitude of some symbols along those that were sent, and their mean power.
func (t *term) fit(sent []int8, from, to int) (amplitude, power float64) {
	var along, energy int
	from, to = max(from, t.From), min(to, t.To)
	for i := from; i < to; i++ {
		y := int(t.soft[i])
		along, energy = along+y*int(sent[i]>>7|1), energy+y*y
	}
	n := float64(max(to-from, 1))
	return float64(along) / n, float64(energy) / n
}

func weight(amplitude, power float64) float64 {
	if amplitude <= 0 {
		return 0
	}
	return amplitude / max(power-float64(amplitude*amplitude), (1-mostShare)*power)
}

// total adds the terms, and brings each grain to one level.
func total(terms []*term) []int8 {
	const level = 30
	soft := make([]int8, 0, framer.PieceSymbols)
	for from := 0; from < framer.PieceSymbols; from += grain {
		var space [grain]float64
		sums := space[:min(grain, framer.PieceSymbols-from)]
		for _, t := range terms {
			for i := range sums {
				sums[i] += float64(t.weights[min(from/grain, grains-1)] * float64(t.soft[from+i]))
			}
		}
		energy := math.SmallestNonzeroFloat32
		for _, y := range sums {
			energy += float64(y * y)
		}
		gain := level * math.Sqrt(float64(len(sums))/energy)
		for _, y := range sums {
			soft = append(soft, int8(max(-127, min(127, math.Round(y*gain)))))
		}
	}
	return soft
}
