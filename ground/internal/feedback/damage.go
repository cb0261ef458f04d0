package feedback

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/format/frame"
)

// blockSymbols is the grain at which symbols are compared with the path through them.
const blockSymbols = 64

// compare counts, block by block, the symbols that contradict the present bytes.
func (d *Decoder) compare() {
	d.encoder.Reset()
	d.coded = d.encoder.Append(d.coded[:0], d.bytes)
	for i := MarkerSymbols / blockSymbols; i < len(d.misses); i++ {
		d.misses[i] = bits.OnesCount64(binary.LittleEndian.Uint64(d.coded[8*i:]) ^ binary.LittleEndian.Uint64(d.hard[8*i:]))
	}
}

// quiet reports whether the path is surely the one that was sent. Noise misses
// the nearest path in one symbol of five, and this allows one of twenty.
func (d *Decoder) quiet() bool {
	for i := 1; i < len(d.misses); i++ {
		if d.misses[i-1]+d.misses[i] > 6 {
			return false
		}
	}
	return !slices.ContainsFunc(byStrength[:], func(index int) bool { return d.blindRows(index) != nil })
}

// blankBursts erases the symbols wherever the path fits far worse than in the rest of
// the frame, and reports whether it did. Interference is loud, and would be believed.
func (d *Decoder) blankBursts() (blanked bool) {
	sorted := d.misses
	slices.Sort(sorted[:])
	usual := 2 * (sorted[len(sorted)/2] + 1)
	limit := usual + 4*int(math.Sqrt(float64(usual))) + 8
	for i := 1; i < len(d.misses); i++ {
		if d.misses[i-1]+d.misses[i] > limit {
			if !blanked {
				d.symbols, blanked = slices.Clone(d.symbols), true
			}
			clear(d.symbols[(i-1)*blockSymbols : (i+1)*blockSymbols])
		}
	}
	return blanked
}

// blindRows lists the bytes of a word whose symbols are all zero. The Viterbi decoder
// makes zeros of them, which lie nearer to a wrong codeword than chance would.
func (d *Decoder) blindRows(index int) (rows []int) {
	for row := range rs.MaxWord {
		if [ByteSymbols]int8(d.symbols[ByteSymbols*frame.Index(index, row):]) == [ByteSymbols]int8{} {
			rows = append(rows, row)
		}
	}
	return rows
}
