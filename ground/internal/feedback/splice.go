package feedback

import (
	"slices"

	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/format/frame"
)

// Splice decodes a frame with a slip or a change of polarity somewhere inside.
// Early holds the symbols as its own marker places them, and late as the next
// marker does. Missing is how many symbols were dropped, if any.
//
// Word 0 can spare dozens of rows, so a rough guess at the place decodes it. Its
// bytes then show the row at which early stops being right and late starts.
func (d *Decoder) Splice(early, late []int8, missing int) Result {
	before := column(d.viterbi.Decode(nil, early, nil), 0)
	after := column(d.viterbi.Decode(nil, late, nil), 0)
	result := Result{Passes: 2}
	truth, ok := d.joinWord(&before, &after)
	if !ok {
		return result
	}
	for _, row := range seams(&truth, &before, &after) {
		// The change lies between two bytes of word 0, so the join goes half way.
		at := ByteSymbols*frame.Index(0, row) - RowSymbols/2
		joined := slices.Concat(early[:at], late[at:])
		if missing > RowSymbols {
			clear(joined[max(at-missing/2, 0):min(at+missing/2, len(joined))])
		}
		passes := result.Passes
		result = d.Decode(joined, true)
		if result.Passes += passes; result.Frame != nil {
			break
		}
	}
	return result
}

// joinWord returns the codeword nearest to any start of before followed by the rest of after.
func (d *Decoder) joinWord(before, after *word) (best word, ok bool) {
	const step = 5 // divides the rows, so that both ends are tried
	least := rs.MaxWord
	for row := 0; row <= rs.MaxWord; row += step {
		w := *after
		copy(w[:row], before[:])
		if errors, err := d.coder.Code(0).Correct(w[:], nil); err == nil && errors < least {
			best, least, ok = w, errors, true
		}
	}
	return best, ok
}

// seams returns the rows to try as the first of after: the middle of those that fit best, then their ends.
func seams(truth, before, after *word) []int {
	var score, best, first, last int
	for row, b := range truth {
		if before[row] == b {
			score++
		}
		if after[row] == b {
			score--
		}
		if score > best {
			best, first = score, row+1
		}
		if score == best {
			last = row + 1
		}
	}
	if last-first < 2 {
		return []int{first}
	}
	return []int{(first + last) / 2, first, last}
}
