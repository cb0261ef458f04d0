package feedback

import (
	"cmp"
	"slices"

	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
)

// softWords weighs the bytes of the strongest pending words, and returns a decoder of those words.
func (d *Decoder) softWords() func(index int) (word, bool) {
	var words, places []int
	for _, index := range d.pending {
		if frame.ParitySize(index) == frame.ParitySize(d.pending[0]) {
			words = append(words, index)
		}
	}
	for row := range rs.MaxWord {
		for _, index := range words {
			places = append(places, frame.Index(index, row))
		}
	}
	d.costs = d.viterbi.Weigh(d.costs[:0], d.symbols, d.known, places)
	d.result.Passes += 2

	return func(index int) (word, bool) {
		nth := slices.Index(words, index)
		if nth < 0 {
			return word{}, false
		}
		var o odds
		for row := range o {
			o[row] = newByteOdds(&d.costs[row*len(words)+nth])
		}
		w, erased, ok := o.search(d.coder.Code(index), frame.ParitySize(index))
		d.result.Rescued = d.result.Rescued || erased > 0
		return w, ok
	}
}

// unitOdds is how much less likely each unit of cost makes a path, at the threshold
// of decoding. A stronger signal is judged by the same measure, so a burst of
// interference in it looks as doubtful as it is.
const unitOdds = 0.875

var likelihood = func() (table [256]float64) {
	table[0] = 1
	for cost := 1; cost < len(table); cost++ {
		table[cost] = table[cost-1] * unitOdds
	}
	return table
}()

// byteOdds is what the symbols say of one byte.
type byteOdds struct {
	costs *viterbi.Costs
	total float64 // of the likelihoods of all values
	best  byte
}

func newByteOdds(costs *viterbi.Costs) byteOdds {
	b := byteOdds{costs: costs, best: byte(slices.Index(costs[:], 0))}
	for _, cost := range costs {
		b.total += likelihood[cost]
	}
	return b
}

func (b byteOdds) chance(value byte) float64 { return likelihood[b.costs[value]] / b.total }

// doubt is the chance that the best value is wrong.
func (b byteOdds) doubt() float64 { return 1 - 1/b.total }

// odds is what the symbols say of one word.
type odds [rs.MaxWord]byteOdds

// search erases ever more of the most doubtful bytes, until it finds a codeword that the odds bear out.
func (o *odds) search(code *rs.Code, parity int) (w word, erased int, ok bool) {
	var best word
	rows := make([]int, len(o))
	for row, b := range o {
		best[row], rows[row] = b.best, row
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(o[b].total, o[a].total) })
	for erased = 0; erased <= parity; erased += 2 {
		w = best
		if _, err := code.Correct(w[:], rows[:erased]); err == nil && o.bearOut(&w, parity, rows[:erased]) {
			return w, erased, true
		}
	}
	return w, 0, false
}
