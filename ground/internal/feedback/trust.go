package feedback

import (
	"slices"

	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// negligible is the greatest risk of a wrong word that is taken, by each test's own reckoning.
const negligible = 1e-8

// chanceOfFit is the chance that a random word lies so near a codeword. With
// ten parity bytes it is 4e-11 for three errors, but 0.7% for five.
func chanceOfFit(parity, errors, erasures int) float64 {
	chance := 1.0
	for i := range errors {
		chance *= float64(rs.MaxWord-erasures-i) / float64(i+1) * 255
	}
	for range parity - erasures {
		chance /= 256
	}
	return chance
}

// bearOut reports whether the symbols make the codeword w certain enough.
func (o *odds) bearOut(w *word, parity int, erasures []int) bool {
	// Of all words, one in 256^parity is a codeword, so that is the share of
	// the odds that the wrong ones can expect together.
	chance, rivals := 1.0, chanceOfFit(parity, 0, 0)
	for row, b := range o {
		chance *= b.chance(w[row])
	}
	return rivals < chance*negligible || o.fillsErasures(w, parity, erasures)
}

// fillsErasures accepts a word that spends most of its parity on an outage, if the
// other bytes are so sure that too few of them can be wrong to make another codeword.
func (o *odds) fillsErasures(w *word, parity int, erasures []int) bool {
	const plausible = 1e-4
	var expected float64
	for row, b := range o {
		erased := slices.Contains(erasures, row)
		if b.chance(w[row]) < plausible || !erased && w[row] != b.best {
			return false
		}
		if !erased {
			expected += b.doubt()
		}
	}
	risk := 1.0
	for wrong := 1; wrong <= parity+1-len(erasures); wrong++ {
		risk *= expected / float64(wrong)
	}
	return risk < negligible
}

// Aligned reports whether the symbols at the ends of a decoded frame bear out its start
// and polarity. After a slip of whole rows just behind the marker, the frame decodes
// rotated, and its first or last row does not fit. After a flip there, it decodes inverted.
func (d *Decoder) Aligned(symbols []int8, decoded []byte) bool {
	sent := d.encode(decoded)
	fit := func(from, to int) (sum int) {
		for i := from; i < to; i++ {
			sum += int(symbols[i]) * int(sent[i]>>7|1)
		}
		return sum
	}
	const rows = frame.Symbols / RowSymbols
	usual := fit(0, frame.Symbols) / rows
	if 2*min(fit(MarkerSymbols, MarkerSymbols+RowSymbols), fit(frame.Symbols-RowSymbols, frame.Symbols)) < usual {
		return false
	}

	const span = 8 * RowSymbols
	asIs := fit(MemorySymbols, span)
	inverse := slices.Clone(decoded[:span/ByteSymbols])
	Invert(inverse)
	sent = d.encode(inverse)
	var beforeFlip, best int
	for i := MemorySymbols; i < span; i++ {
		beforeFlip += fit(i, i+1)
		best = max(best, beforeFlip)
	}
	// A flip is rare, so it must explain the symbols better by the worth of several.
	const margin = 8
	return 2*best-beforeFlip <= asIs+margin*usual/RowSymbols
}

// Path returns the symbols of the last Decode's frame or, if that failed, of its best guess.
func (d *Decoder) Path() []int8 { return d.encode(d.bytes) }

func (d *Decoder) encode(data []byte) []int8 {
	d.encoder.Reset()
	return symbol.AppendSoft(nil, d.encoder.Append(nil, data))
}

// Invert complements all of a frame but its marker.
func Invert(f []byte) {
	for i := frame.MarkerSize; i < len(f); i++ {
		f[i] = ^f[i]
	}
}
