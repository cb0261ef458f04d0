package products

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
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
	for _, c := range p {
		n := 0
		if c.span.Bits > 0 {
			n = min(c.count, max(8*len(data)-c.span.Offset, 0)/c.span.Bits)
		}
		switch {
		case n == 0:
		case c.text != nil:
			dst = append(dst, c.text[c.span.Get(data)]...)
		case c.span.Bits == 8 && c.span.Offset%8 == 0 && !c.span.Signed:
			dst = appendBytes(dst, data[c.span.Offset/8:][:n])
		default:
			for i := range n {
				dst = appendNumber(dst, c.span.At(i).Get(data))
			}
		}
		dst = appendEmpty(dst, c.count-n)
	}
	return dst
}

// byteCells holds the cell of each byte in its low four bytes, and the cell's length above them.
var byteCells = func() (table [256]uint64) {
	for i := range table {
		var cell [4]byte
		n := copy(cell[:], ","+strconv.Itoa(i))
		table[i] = uint64(n)<<32 | uint64(binary.LittleEndian.Uint32(cell[:]))
	}
	return table
}()

func appendBytes(dst, values []byte) []byte {
	at := len(dst)
	dst = slices.Grow(dst, 4*len(values))[:at+4*len(values)]
	for _, v := range values {
		cell := byteCells[v]
		binary.LittleEndian.PutUint32(dst[at:], uint32(cell))
		at += int(cell >> 32)
	}
	return dst[:at]
}

func appendNumber[T int | int64](dst []byte, v T) []byte {
	return strconv.AppendInt(append(dst, ','), int64(v), 10)
}

func appendFlag(dst []byte, set bool) []byte {
	if set {
		return append(dst, ",1"...)
	}
	return append(dst, ",0"...)
}

func appendEmpty(dst []byte, n int) []byte {
	for range n {
		dst = append(dst, ',')
	}
	return dst
}

// appendHex starts with 0x, which keeps a spreadsheet from taking the digits for a number.
func appendHex(dst, data []byte) []byte { return hex.AppendEncode(append(dst, ",0x"...), data) }

// appendSeconds writes the time since clock zero, to the nearest millisecond.
func appendSeconds(dst []byte, t sclk.Time) []byte {
	ms := int64((1000*sclk.Duration(t.Wrapped()) + sclk.Second/2) / sclk.Second)
	return append(appendNumber(dst, ms/1000), '.', '0'+byte(ms/100%10), '0'+byte(ms/10%10), '0'+byte(ms%10))
}
