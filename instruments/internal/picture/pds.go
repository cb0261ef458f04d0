package picture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/internal/files/textfile"
)

// An opener reads a file that a detached label names.
type opener func(name string) ([]byte, error)

// folder returns the opener of the files beside a label.
func folder(label string) opener {
	return func(name string) ([]byte, error) {
		path, _ := findBeside(label, name)
		return textfile.ReadBytes(path, MaxFile)
	}
}

// findBeside ignores case if it must: labels are in capitals, and copies of the archive often are not.
func findBeside(path, name string) (string, bool) {
	dir := filepath.Dir(path)
	exact := filepath.Join(dir, name)
	if _, err := os.Stat(exact); err == nil {
		return exact, true
	}
	entries, _ := os.ReadDir(dir) // a folder that cannot be listed has no match
	for _, e := range entries {
		if strings.EqualFold(e.Name(), name) {
			return filepath.Join(dir, e.Name()), true
		}
	}
	return exact, false
}

// labelBeside finds the detached label of a file of bare pixels.
func labelBeside(path string) (string, bool) {
	ext := filepath.Ext(path)
	if strings.EqualFold(ext, ".lbl") {
		return "", false
	}
	return findBeside(path, strings.TrimSuffix(filepath.Base(path), ext)+".LBL")
}

// pointer matches ^IMAGE: a place, a file, or both in brackets. A place counts records or <BYTES> from 1.
var pointer = regexp.MustCompile(`(?i)^\(?\s*(?:["']([^"']+)["']\s*,?)?\s*(?:(\d+)\s*(<\s*BYTES\s*>)?)?\s*\)?$`)

// decodePDS reads the IMAGE object of a PDS3 label. data is the file that holds the label.
func (r reader) decodePDS(text string, data []byte) (*image.Gray, error) {
	l, err := parseLabel(text)
	if err != nil {
		return nil, err
	}
	if l.file["^IMAGE"] == "" || len(l.image) == 0 {
		return nil, errors.New("its PDS3 label has no IMAGE object with an ^IMAGE pointer")
	}
	lines, samples, bits := l.number(l.image, "LINES", ""), l.number(l.image, "LINE_SAMPLES", ""), l.number(l.image, "SAMPLE_BITS", "")
	prefix, suffix := l.number(l.image, "LINE_PREFIX_BYTES", "0"), l.number(l.image, "LINE_SUFFIX_BYTES", "0")
	bands := l.number(l.image, "BANDS", "1")
	switch encoding := l.word("ENCODING_TYPE"); {
	case l.err != nil:
		return nil, l.err
	case bands != 1:
		return nil, fmt.Errorf("it has %d bands, and only one can be read", bands)
	case encoding != "" && encoding != "N/A" && encoding != "NONE":
		return nil, fmt.Errorf("it is compressed (ENCODING_TYPE = %.40q); decompress it first", encoding)
	case l.file["RECORD_TYPE"] == "VARIABLE_LENGTH":
		return nil, errors.New("its records are of variable length; convert it to fixed-length records first")
	}
	kind := l.word("SAMPLE_TYPE")
	c := coding{size: bits / 8, real: strings.Contains(kind, "REAL"), vax: kind == "VAX_REAL", order: binary.BigEndian}
	if c.signed = kind != "" && !strings.Contains(kind, "UNSIGNED"); lowByteFirst.MatchString(kind) {
		c.order = binary.LittleEndian
	}
	switch {
	case c.signed && bits == 8:
		return nil, fmt.Errorf("its pixels are signed (SAMPLE_TYPE = %.40q), and the camera's run from 0 to 255", kind)
	case bits%8 != 0 || !c.valid():
		return nil, fmt.Errorf("its pixels of %d bits (SAMPLE_TYPE = %.40q) cannot be read", bits, kind)
	}
	if err := r.check(lines, samples, bits); err != nil {
		return nil, err
	}
	pixels, err := l.follow(data, r.beside)
	if err != nil {
		return nil, err
	}
	stride := prefix + samples*c.size + suffix
	if lines*stride > len(pixels) {
		return nil, fmt.Errorf("truncated: it holds %d of its %d lines", len(pixels)/stride, lines)
	}
	return c.fromLines(lines, samples, func(n int) []byte { return pixels[n*stride+prefix:] }), nil
}

var lowByteFirst = regexp.MustCompile(`^(?:LSB|PC|VAX)_`)

// follow returns the bytes from the ^IMAGE pointer on.
func (l *label) follow(data []byte, beside opener) ([]byte, error) {
	m := pointer.FindStringSubmatch(l.file["^IMAGE"])
	if m == nil || m[1]+m[2] == "" {
		return nil, fmt.Errorf("its PDS3 label has ^IMAGE = %.60q, which is not a record, a byte or a file", l.file["^IMAGE"])
	}
	name, place, inBytes := m[1], m[2], m[3] != ""
	var offset int
	if place != "" {
		n, err := strconv.ParseUint(place, 10, 31)
		if err != nil || n == 0 {
			return nil, fmt.Errorf("its ^IMAGE pointer is %.20s, and must be from 1 to 2147483647", place)
		}
		if offset = int(n) - 1; !inBytes && offset > 0 {
			offset *= l.number(l.file, "RECORD_BYTES", "")
		}
	}
	switch {
	case l.err != nil:
		return nil, l.err
	case name == "" && offset == 0:
		return nil, errors.New("its ^IMAGE pointer points at the label itself")
	case strings.ContainsAny(name, `/\`):
		return nil, fmt.Errorf("its ^IMAGE pointer names %.60q, and may only name a file in the label's own folder", name)
	case name != "":
		var err error
		if data, err = beside(name); err != nil {
			return nil, fmt.Errorf("its pixels are in %w", err)
		}
	}
	return data[min(offset, len(data)):], nil
}
