package ict

import (
	"math/bits"

	"github.com/gllcds/gllcds/codec/bitio"
)

// zigzag gives the index in terms of each place in the order of sending.
// inZigzag turns byte i of a mask over terms into a mask over those places.
var zigzag, inZigzag = func() (order [area]uint8, masks [Side][256]uint64) {
	place := 0
	for diagonal := range 2*Side - 1 {
		for step := max(0, diagonal-Side+1); step <= min(diagonal, Side-1); step++ {
			u, v := step, diagonal-step
			if diagonal%2 == 0 {
				u, v = v, u
			}
			order[place] = uint8(v*Side + u)
			for b := range masks[v] {
				masks[v][b] |= uint64(b>>u&1) << place
			}
			place++
		}
	}
	return order, masks
}()

// smallFields holds the field of each run with each value from -small up to small, which nearly all are.
const small = 32

var smallFields = func() (fields [16][2 * small]bitio.Field) {
	for run := range fields {
		for i := range fields[run] {
			fields[run][i] = acCode.field(run, int32(i-small))
		}
	}
	return fields
}()

// blockFields has room for a block's flag and a field for each term or pixel, and is a power of two long.
type blockFields [2 * area]bitio.Field

// writeTerms writes a block's flag and terms. dc is the DC term of the block before.
func writeTerms(w *bitio.Writer, fields *blockFields, t *terms, nonzero uint64, dc int16) {
	z := &inZigzag
	places := z[0][byte(nonzero)] | z[1][byte(nonzero>>8)] | z[2][byte(nonzero>>16)] | z[3][byte(nonzero>>24)] |
		z[4][byte(nonzero>>32)] | z[5][byte(nonzero>>40)] | z[6][byte(nonzero>>48)] | z[7][nonzero>>56]
	fields[0], fields[1] = bitio.NewField(0, 1), dcCode.field(0, int32(t[0]-dc))
	n, next := uint(2), 1
	for places &^= 1; places != 0; places &= places - 1 {
		place := bits.TrailingZeros64(places) & (area - 1)
		run, value := place-next, t[zigzag[place]%area]
		for ; run > 15; run -= 16 {
			fields[n%(2*area)] = smallFields[15][small]
			n++
		}
		if i := uint16(value + small); i < 2*small {
			fields[n%(2*area)] = smallFields[run&15][i]
		} else {
			fields[n%(2*area)] = acCode.field(run, int32(value))
		}
		n, next = n+1, place+1
	}
	if next != area {
		fields[n%(2*area)] = smallFields[0][small]
		n++
	}
	start := w.Len()
	if w.WriteFields(fields[:n]); w.Len()-start > 1+maxBits {
		markExpanded(w, start)
	}
}

// markExpanded sets the flag of the block that starts at bit start and cuts its code to maxBits.
func markExpanded(w *bitio.Writer, start int) {
	w.Bytes()[start/8] |= 0x80 >> (start % 8)
	w.Truncate(start + 1 + maxBits)
}

// shortCode is a code with its value bits, of no more than shortBits in all. Its length is 0 for any other.
type shortCode struct {
	run, length uint8
	value       int16
}

const shortBits = 10

var shortCodes = func() (codes [1 << shortBits]shortCode) {
	for i := range codes {
		if run, value, n := acCode.parse(uint32(i) << (32 - shortBits)); n <= shortBits {
			codes[i] = shortCode{uint8(run), uint8(n), int16(value)}
		}
	}
	return codes
}()

// readTerms fills t, which must be zero, from one block. What an expanded block lost stays zero.
func readTerms(r *bitio.Reader, t *terms, dc int16) error {
	expanded := r.Read(1) == 1
	_, step, used := dcCode.parse(r.Peek(32))
	if t[0] = dc + int16(step); used == 0 || t[0]>>maxSize != 0 {
		r.Skip(used)
		return verdict(r, false)
	}
	// The Reader is asked again only when fewer bits are at hand than the longest field has.
	var ahead uint64
	var atHand, skipped int
	valid := !expanded
	for place := 1; place < area; place++ {
		if atHand < longestCode+maxSize {
			r.Skip(used - skipped)
			ahead, atHand, skipped = r.Window(), bitio.WindowBits, used
		}
		c := shortCodes[ahead>>(64-shortBits)]
		run, value, n := int(c.run), int32(c.value), int(c.length)
		if n == 0 {
			run, value, n = acCode.parse(uint32(ahead >> 32))
		}
		// A code cut short runs into the next block's bits, and may then be no code at all.
		if room := maxBits - used; n > room || n == 0 && room < longestCode {
			used, valid = maxBits, expanded
			break
		}
		ahead, atHand, used = ahead<<(n&63), atHand-n, used+n
		if place += run; n == 0 || place >= area {
			valid = false
			break
		}
		if run|int(value) == 0 {
			break
		}
		t[zigzag[place%area]%area] = int16(value)
	}
	r.Skip(used - skipped)
	return verdict(r, valid)
}
