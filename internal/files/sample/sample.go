// Package sample names the types in which recordings store their samples, and turns them into floats.
package sample

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// Kind is a kind of number, by its letter in SigMF.
type Kind byte

// The kinds.
const (
	Float    Kind = 'f'
	Signed   Kind = 'i'
	Unsigned Kind = 'u'
)

// Type is the form of a sample. The zero value is an unknown one.
type Type struct {
	Kind     Kind
	Bits     int  // of one number
	Complex  bool // whether a sample is two numbers, I and then Q
	Reversed bool // whether the high byte comes first or, of single bits, the low bit
}

// The types that gllcds writes symbols in.
var (
	Packed = Type{Kind: Unsigned, Bits: 1}
	U8     = Type{Kind: Unsigned, Bits: 8}
	I8     = Type{Kind: Signed, Bits: 8}
	F32    = Type{Kind: Float, Bits: 32}
)

// Names lists the commonest names that Parse takes.
var Names = strings.Fields("packed u8 i8 i16 i32 f32 f64 cu8 ci8 ci16 cf32 iq sigmf")

var (
	aliases = map[string]string{
		"soft": "i8", "iq": "cf32", "cfile": "cf32", "cf": "cf32", "fc32": "cf32", "fc64": "cf64", "complex": "cf32",
		"sc8": "ci8", "sc16": "ci16", "c8": "ci8", "c16": "ci16", "float": "f32", "sb": "i8", "ub": "u8", "sw": "i16",
	}
	spelling = regexp.MustCompile(`^([rc]?)(f(?:32|64)|[isu](?:8|16|24|32))(?:[_-]?([lb]e))?$`)
)

// Parse reads SigMF's name for a type, such as ri16_be, or a shorter one, such as s16 or cu8.
func Parse(name string) (Type, error) {
	text := strings.ToLower(strings.TrimSpace(name))
	if text == "packed" {
		return Packed, nil
	}
	if full, ok := aliases[text]; ok {
		text = full
	}
	m := spelling.FindStringSubmatch(text)
	if m == nil {
		return Type{}, fmt.Errorf("the format %q is not one of %v, nor a datatype of SigMF%s", name, Names, suggest.Hint(name, Names))
	}
	size, _ := strconv.Atoi(m[2][1:]) // the pattern has made sure
	return Type{Kind(strings.Replace(m[2], "s", "i", 1)[0]), size, m[1] == "c", m[3] == "be" && size > 8}, nil
}

// OfPath returns the type that a file's extension stands for, if any.
func OfPath(path string) (Type, bool) {
	extension := strings.TrimPrefix(filepath.Ext(path), ".")
	if strings.EqualFold(extension, "bin") {
		return Packed, true
	}
	t, err := Parse(extension)
	return t, err == nil
}

func (t Type) String() string {
	if t.Bits == 1 {
		return "packed"
	}
	name := fmt.Sprintf("%c%d", t.Kind, t.Bits)
	if t.Complex {
		name = "c" + name
	}
	if t.Reversed {
		name += "_be"
	}
	return name
}

// Append appends the whole numbers in src. Unsigned ones are centred on zero, and bits become ±1.
func (t Type) Append(dst []float32, src []byte) []float32 {
	start, n := len(dst), 8*len(src)/t.Bits
	dst = slices.Grow(dst, n)[:start+n]
	out, le := dst[start:], binary.LittleEndian
	switch {
	case t.Bits == 1:
		for i := range out {
			b := src[i/8]
			if t.Reversed {
				b = bits.Reverse8(b)
			}
			out[i] = float32(b>>(7-i%8)&1)*2 - 1
		}
	case t.Kind == Float && t.Bits == 32 && !t.Reversed:
		for i := range out {
			out[i] = math.Float32frombits(le.Uint32(src[4*i:]))
		}
	case t.Bits == 8:
		var values [256]float32
		for b := range values {
			values[b] = t.value([]byte{byte(b)})
		}
		for i, b := range src {
			out[i] = values[b]
		}
	case t.Kind == Signed && t.Bits == 16 && !t.Reversed:
		for i := range out {
			out[i] = float32(int16(le.Uint16(src[2*i:])))
		}
	default:
		for i, size := 0, t.Bits/8; i < n; i++ {
			out[i] = t.value(src[i*size:][:size])
		}
	}
	return dst
}

func (t Type) value(src []byte) float32 {
	var v uint64
	for i, b := range src {
		if t.Reversed {
			v = v<<8 | uint64(b)
		} else {
			v |= uint64(b) << (8 * i)
		}
	}
	switch {
	case t.Kind == Signed:
		return float32(int64(v<<(64-t.Bits)) >> (64 - t.Bits))
	case t.Kind == Unsigned && t.Complex:
		return float32(2*int64(v)+1-1<<t.Bits) / 2 // a radio's converter has no code for zero
	case t.Kind == Unsigned:
		return float32(int64(v) - 1<<(t.Bits-1))
	case t.Bits == 32:
		return math.Float32frombits(uint32(v))
	}
	return float32(math.Float64frombits(v))
}
