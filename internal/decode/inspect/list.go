package inspect

import (
	"bufio"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
)

// Style is the form of a listing.
type Style int

// The styles.
const (
	Brief     Style = iota // a line a unit, with its header fields
	Full                   // then a line for each other field
	JSON                   // one array, with every field
	JSONLines              // the same objects, one a line
)

// Options chooses what List shows.
type Options struct {
	Style Style
	Types []string // of TypeNames; none means all
	Skip  int64    // units of those types to pass over
	Count int64    // the most units to show; 0 means all
}

// TypeNames returns the names of the packet types and the TDM formats.
func TypeNames() []string {
	var names []string
	for _, t := range packet.Types {
		names = append(names, t.String())
	}
	for _, f := range tdm.Formats {
		names = append(names, f.Name)
	}
	return names
}

// Summary counts what was listed.
type Summary struct {
	Layer    layer.Layer
	Types    map[string]int64
	GapBytes int64
	Problems int64
}

// Damaged reports whether the listing showed a fault. In TDM a short frame is none, for mode changes make them.
func (s Summary) Damaged() bool { return s.Problems > 0 && s.Layer != layer.TDM }

// String returns a line such as "3 packets: 2 ENG1, 1 MAG1".
func (s Summary) String() string {
	if s.Layer == "" {
		return "the file is empty"
	}
	var total int64
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(s.Types)) {
		total += s.Types[name]
		if name != s.Layer.Noun() {
			parts = append(parts, fmt.Sprintf("%d %s", s.Types[name], name))
		}
	}
	text := s.Layer.Count(total)
	if len(parts) > 0 {
		text += ": " + strings.Join(parts, ", ")
	}
	if s.GapBytes > 0 {
		text += fmt.Sprintf("; %d bytes in gaps", s.GapBytes)
	}
	if s.Problems > 0 {
		text += fmt.Sprintf("; %d with a problem", s.Problems)
	}
	return text
}

// List writes the units of r to out as it reads them.
func List(ctx context.Context, out io.Writer, r *Reader, o Options) (Summary, error) {
	s := Summary{Layer: r.layer, Types: map[string]int64{}}
	buffered := bufio.NewWriterSize(out, 1<<16)
	defer buffered.Flush() // what was listed before a failure is still worth seeing
	var line []byte
	separator := "[\n"
	for matched := int64(0); o.Count == 0 || matched-o.Skip < o.Count; {
		if r.in.Buffered() < window {
			_ = buffered.Flush() // a live pipe may now keep us waiting; the next write reports any error
		}
		if err := ctx.Err(); err != nil {
			return s, err
		}
		u, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return s, err
		}
		if len(o.Types) > 0 && !slices.Contains(o.Types, u.Type) {
			continue
		}
		skipped := matched < o.Skip
		if u.Type != Gap {
			matched++
		}
		if skipped {
			continue
		}
		s.add(u)
		line = line[:0]
		if o.Style == JSON {
			line, separator = append(line, separator...), ",\n"
		}
		if line, err = appendUnit(line, u, r.maps, o.Style); err == nil {
			_, err = buffered.Write(line)
		}
		if err != nil {
			return s, err
		}
	}
	if o.Style == JSON {
		_, _ = buffered.WriteString(strings.Trim(separator, ",\n") + "\n]\n") // Flush reports any error
	}
	return s, buffered.Flush()
}

func (s *Summary) add(u Unit) {
	if u.Type == Gap {
		s.GapBytes += u.Size
	} else {
		s.Types[u.Type]++
	}
	if u.Problem != "" {
		s.Problems++
	}
}

func appendUnit(dst []byte, u Unit, m Maps, style Style) ([]byte, error) {
	w := walker{maps: m, headersOnly: style == Brief}
	if u.bytes != nil {
		if err := w.walk(u.Layer, u.bytes); err != nil {
			return nil, fmt.Errorf("byte %d: %w", u.Offset, err)
		}
	}
	if style == Brief || style == Full {
		return appendText(dst, u, w.fields), nil
	}
	dst, err := appendJSON(dst, u, w.fields)
	if style == JSONLines {
		dst = append(dst, '\n')
	}
	return dst, err
}

func appendText(dst []byte, u Unit, fields []Field) []byte {
	dst = fmt.Appendf(dst, "%6d %9s %-5s %4d bytes ", u.Index, "@"+strconv.FormatInt(u.Offset, 10), u.Type, u.Size)
	if u.SCLK != "" {
		dst = append(append(dst, ' '), u.SCLK...)
	}
	group := ""
	for _, f := range fields {
		if !f.Header || f.Name == "sync" { // the same in every TDM frame
			continue
		}
		if i := strings.IndexByte(f.Name, '.'); i >= 0 && f.Name[:i+1] != group {
			group = f.Name[:i+1]
			dst = fmt.Appendf(dst, "  %s:", f.Name[:i])
		}
		dst = fmt.Appendf(dst, " %s=%d", strings.TrimPrefix(f.Name, group), f.Values[0])
	}
	if u.Problem != "" {
		dst = append(append(dst, " PROBLEM: "...), u.Problem...)
	}
	for _, f := range fields {
		if !f.Header {
			dst = appendValues(append(append(append(dst, "\n        "...), f.Name...), " = "...), f, ' ')
		}
	}
	return append(dst, '\n')
}

// appendJSON writes the fields by hand, to keep their order. Their names need no escapes.
func appendJSON(dst []byte, u Unit, fields []Field) ([]byte, error) {
	object, err := json.Marshal(u)
	if err != nil {
		return nil, err
	}
	dst = append(append(dst, object[:len(object)-1]...), `,"fields":{`...)
	for i, f := range fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(append(append(dst, '"'), f.Name...), `":`...)
		switch {
		case f.Row:
			dst = append(appendValues(append(dst, '['), f, ','), ']')
		case f.Values == nil:
			dst = append(appendValues(append(dst, '"'), f, 0), '"')
		default:
			dst = appendValues(dst, f, 0)
		}
	}
	return append(dst, "}}"...), nil
}

func appendValues(dst []byte, f Field, separator byte) []byte {
	for i, v := range f.Values {
		if i > 0 {
			dst = append(dst, separator)
		}
		dst = strconv.AppendInt(dst, v, 10)
	}
	return hex.AppendEncode(dst, f.Bytes)
}
