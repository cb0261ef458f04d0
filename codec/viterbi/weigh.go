package viterbi

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/codec/conv"
)

// Costs gives, for each value of one byte, how much more the best path with that
// value costs than the best path of all. Contradicting a symbol of mean magnitude
// costs 9, and 255 stands for that much or more.
type Costs [256]uint8

const (
	weighGroup = 64              // bytes whose forward metrics are held at once
	weighLead  = 2 * settleSteps // how far beyond them the backward pass starts
)

// mirror is the trellis of the code run backwards in time.
type mirror struct {
	trellis *trellis
	kernel  kernel
	twin    []uint16 // for each forward state, the same bits as a backward state
	saved   []uint8
}

func newMirror(c conv.Code) *mirror {
	c.Generators = slices.Clone(c.Generators)
	for j, g := range c.Generators {
		c.Generators[j].Taps = bits.Reverse16(g.Taps) >> (16 - c.K)
	}
	t := newTrellis(c)
	m := &mirror{trellis: t, kernel: kernels(t)[0], twin: make([]uint16, len(t.metrics))}
	for state := range m.twin {
		m.twin[state] = bits.Reverse16(uint16(state)) >> (17 - c.K)
	}
	return m
}

// Weigh is the soft output that goes with Decode. It appends the Costs of the
// bytes at the given places, which must ascend and lie within the symbols.
// It takes about twice as long as Decode, and panics unless K is at least 9.
//
// A state holds a whole byte, so the best path into it plus the best path out of
// it gives that byte's max-log likelihood exactly.
func (d *Decoder) Weigh(dst []Costs, symbols, known []int8, places []int) []Costs {
	if d.code.K < 9 {
		panic("viterbi: Weigh needs a constraint length of at least 9")
	}
	if d.mirror == nil {
		d.mirror = newMirror(d.code)
	}
	m, steps := d.mirror, len(symbols)/d.n
	d.setScale(symbols[:steps*d.n])
	d.trellis.reset()
	at := 0
	for group := range slices.Chunk(places, weighGroup) {
		m.saved = m.saved[:0]
		for _, place := range group {
			d.forward(symbols, known, at, 8*place+8)
			at = 8*place + 8
			m.saved = append(m.saved, d.trellis.metrics...)
		}
		dst = append(dst, make([]Costs, len(group))...)
		out, back := dst[len(dst)-len(group):], min(at+weighLead, steps)
		m.trellis.reset()
		for i, place := range slices.Backward(group) {
			d.backward(symbols, known, back, 8*place+8)
			back = 8*place + 8
			m.join(&out[i], m.saved[i*len(m.twin):])
		}
	}
	return dst
}

func (d *Decoder) forward(symbols, known []int8, from, to int) {
	for ; from < to; from += blockSteps {
		end := min(from+blockSteps, to)
		d.setCosts(symbols[from*d.n:end*d.n], known[min(from, len(known)):min(end, len(known))])
		d.kernel.advance(d.costs[:end-from], d.decisions)
	}
}

// backward steps down from one step to another. What enters the mirror's register is the oldest bit.
func (d *Decoder) backward(symbols, known []int8, from, to int) {
	var oldest [blockSteps]int8
	for ; from > to; from -= blockSteps {
		first := max(from-blockSteps, to)
		for i := range from - first {
			oldest[i] = 0
			if bit := first + i - (d.code.K - 1); bit >= 0 && bit < len(known) {
				oldest[i] = known[bit]
			}
		}
		d.setCosts(symbols[first*d.n:from*d.n], oldest[:from-first])
		slices.Reverse(d.costs[:from-first])
		d.mirror.kernel.advance(d.costs[:from-first], d.decisions)
	}
}

// join adds the forward metrics to the backward ones. A forward state's low byte is the byte just ended.
func (m *mirror) join(costs *Costs, forward []uint8) {
	var best [256]int32
	for v := range best {
		best[v] = math.MaxInt32
	}
	backward := m.trellis.metrics
	for state, twin := range m.twin {
		best[uint8(state)] = min(best[uint8(state)], int32(forward[state]^bias)+int32(backward[twin]^bias))
	}
	least := slices.Min(best[:])
	for v, cost := range best {
		costs[v] = uint8(min(cost-least, math.MaxUint8))
	}
}
