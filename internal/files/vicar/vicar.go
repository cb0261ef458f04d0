// Package vicar reads and writes the files of JPL's VICAR image system: a text label, header records, and lines
// that may each have a binary prefix.
package vicar

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// MaxLabel is the size of the longest label, in bytes.
const MaxLabel = 1 << 20

// File is one band of samples. Those of more than a byte are signed.
type File struct {
	Lines, Samples int
	SampleSize     int  // bytes
	Real, VAX      bool // VAX reals are not those of IEEE 754
	Order          binary.ByteOrder

	records        []byte
	record, prefix int
}

// Line returns the samples of a line, counted from 0. It shares the file's bytes.
func (f *File) Line(n int) []byte { return f.records[n*f.record+f.prefix:][:f.Samples*f.SampleSize] }

// Is reports whether data starts as a VICAR file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("LBLSIZE")) }

// An open string or list runs to the label's end, so that no text is scanned twice.
var item = regexp.MustCompile(`(\w+)\s*=\s*('(?:[^']|'')*'?|\((?:'[^']*'?|[^')])*\)?|[^\s\x00]+)`)

// label is the system items of a label. It keeps the first error that reading them meets.
type label struct {
	items map[string]string
	err   error
}

// readLabel stops at the first task or property, whose items may repeat the system's names.
func readLabel(text []byte) *label {
	text, _, _ = bytes.Cut(text, []byte{0})
	l := &label{items: map[string]string{}}
	for {
		m := item.FindSubmatchIndex(text)
		if m == nil {
			return l
		}
		key := string(text[m[2]:m[3]])
		if key == "TASK" || key == "PROPERTY" {
			return l
		}
		l.items[key] = strings.ToUpper(strings.Trim(string(text[m[4]:m[5]]), "' "))
		text = text[m[1]:]
	}
}

// number reads an item that is at least low. An optional one that is absent is low.
func (l *label) number(key string, low int, optional bool) int {
	text, ok := l.items[key]
	n, err := strconv.ParseInt(text, 10, 32)
	switch {
	case l.err != nil, !ok && optional:
	case !ok:
		l.err = fmt.Errorf("its VICAR label has no %s", key)
	case err != nil || int(n) < low:
		l.err = fmt.Errorf("its VICAR label has %s=%.20q, which is not a number from %d to 2147483647", key, text, low)
	default:
		return int(n)
	}
	return low
}

// WORD and LONG are the old names of HALF and FULL.
var sampleSizes = map[string]int{"": 1, "BYTE": 1, "HALF": 2, "WORD": 2, "FULL": 4, "LONG": 4, "REAL": 4, "DOUB": 8}

// Parse reads a file. A label that goes on after the last line (EOL=1) is passed over.
func Parse(data []byte) (*File, error) {
	head := readLabel(data[:min(len(data), 40)])
	size := head.number("LBLSIZE", 1, false)
	switch {
	case head.err != nil:
		return nil, head.err
	case size > MaxLabel:
		return nil, fmt.Errorf("its VICAR label of %d bytes is beyond the limit of %d", size, MaxLabel)
	case size > len(data):
		return nil, fmt.Errorf("truncated: the file has %d bytes, and its VICAR label alone needs %d", len(data), size)
	}
	l := readLabel(data[:size])
	f := &File{
		Lines: l.number("NL", 1, false), Samples: l.number("NS", 1, false), SampleSize: sampleSizes[l.items["FORMAT"]],
		Order: binary.LittleEndian, record: l.number("RECSIZE", 1, false), prefix: l.number("NBB", 0, true),
	}
	reals := l.items["REALFMT"]
	f.Real = l.items["FORMAT"] == "REAL" || l.items["FORMAT"] == "DOUB"
	if f.VAX = f.Real && (reals == "" || reals == "VAX"); f.Real && reals == "IEEE" || !f.Real && l.items["INTFMT"] == "HIGH" {
		f.Order = binary.BigEndian
	}
	bands, start := l.number("NB", 1, true), size+l.number("NLB", 0, true)*f.record
	switch compression := l.items["COMPRESS"]; {
	case l.err != nil:
		return nil, l.err
	case f.SampleSize == 0:
		return nil, fmt.Errorf("its samples have the VICAR format %.20q, which is not BYTE, HALF, FULL, REAL or DOUB", l.items["FORMAT"])
	case compression != "" && compression != "NONE":
		return nil, fmt.Errorf("it is compressed (COMPRESS=%.20q); save it without compression", compression)
	case bands != 1:
		return nil, fmt.Errorf("it has %d bands, and only one can be read", bands)
	case l.items["ORG"] == "BIP":
		return nil, fmt.Errorf("its order is %s; save it as BSQ", l.items["ORG"])
	case f.prefix+f.Samples*f.SampleSize > f.record:
		return nil, fmt.Errorf("its VICAR label is wrong: NBB=%d and NS=%d do not fit in RECSIZE=%d", f.prefix, f.Samples, f.record)
	case start > len(data) || f.Lines*f.record > len(data)-start:
		return nil, fmt.Errorf("truncated: it holds %d of its %d lines", max(len(data)-start, 0)/f.record, f.Lines)
	}
	f.records = data[start:]
	return f, nil
}
