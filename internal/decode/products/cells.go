package products

import (
	"encoding/binary"
	"encoding/hex"

	"github.com/gllcds/gllcds/format/layout"
)

// Cells are appended by hand, each with the comma before it. All are numbers, clocks or mnemonics,
// so none needs quoting, and encoding/csv would cost more than all the rest of decoding.

// plan says where the value of each column lies in a data set.
type plan []cells

// cells is neighbouring columns. With the zero span they are empty.
type cells struct {
	span  layout.Span
	count int
	text  *[256]string // what to write for each value, if not its number
}

// newPlan matches columns by name with the fields that a data set has.
func newPlan(columns, fields layout.Layout) (p plan) {
	for _, c := range columns {
		span, _ := fields.Find(c.Name)
		p = p.add(cells{span: span, count: max(c.Count, 1)})
	}
	return p
}

func (p plan) add(c cells) plan {
	if n := len(p) - 1; n >= 0 && p[n].text == nil && c.text == nil && p[n].span.At(p[n].count) == c.span {
		p[n].count += c.count
		return p
	}
	return append(p, c)
}

// append leaves empty the cells whose values lie beyond the end of data.
func (p plan) append(dst, data []byte) []byte {
	for i := range p {
		c := &p[i]
		n := c.count
		if c.span.Bits == 0 {
			n = 0
		} else if have := 8*len(data) - c.span.Offset; have < n*c.span.Bits {
			n = max(have, 0) / c.span.Bits
		}
		switch {
		case n == 0:
		case c.text != nil:
			dst = append(dst, c.text[c.span.Get(data)]...)
		case c.span.Bits == 8 && c.span.Offset%8 == 0 && !c.span.Signed:
			dst = appendBytes(dst, data[c.span.Offset/8:][:n])
		case c.span.Bits == 16 && c.span.Offset%8 == 0 && c.span.Signed:
			for words := data[c.span.Offset/8:][:2*n]; len(words) >= 2; words = words[2:] {
				dst = appendNumber(dst, int(int16(binary.BigEndian.Uint16(words))))
			}
		default:
			for i := range n {
				dst = appendNumber(dst, c.span.At(i).Get(data))
			}
		}
		dst = appendEmpty(dst, c.count-n)
	}
	return dst
}

func appendFlag(dst []byte, set bool) []byte {
	if set {
		return append(dst, ",1"...)
	}
	return append(dst, ",0"...)
}

func appendEmpty(dst []byte, n int) []byte {
	const commas = ",,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,"
	for ; n > 0; n -= len(commas) {
		dst = append(dst, commas[:min(n, len(commas))]...)
	}
	return dst
}

// appendHex starts with 0x, which keeps a spreadsheet from taking the digits for a number.
func appendHex(dst, data []byte) []byte { return hex.AppendEncode(append(dst, ",0x"...), data) }
