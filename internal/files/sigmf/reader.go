package sigmf

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gllcds/gllcds/internal/files/sample"
)

// maxMetadata bounds what is read before the global object and the captures are in hand.
// Annotations that follow them, as ours do, are not read at all.
const maxMetadata = 64 << 20

// Metadata is what a reader of the samples needs to know.
type Metadata struct {
	Type       sample.Type
	SampleRate float64  // 0 if it is not given
	Subcarrier *float64 // in Hz
	Dataset    string   // the file of samples, if it has another name than usual
	Header     int64    // bytes before the first sample
	Segments   []Segment
}

// Segment is the samples from Start up to the next segment.
type Segment struct {
	Start      int64
	Time       time.Time // of its first sample, or zero
	SymbolRate float64   // or 0
}

// Some programs write whole numbers as 1.0, so all are read as floats.
type document struct {
	global *struct {
		Datatype     string   `json:"core:datatype"`
		SampleRate   float64  `json:"core:sample_rate"`
		Subcarrier   *float64 `json:"gllcds:subcarrier_hz"`
		Dataset      string   `json:"core:dataset"`
		Channels     float64  `json:"core:num_channels"`
		MetadataOnly bool     `json:"core:metadata_only"`
	}
	captures []struct {
		Start      float64 `json:"core:sample_start"`
		Datetime   string  `json:"core:datetime"`
		Header     float64 `json:"core:header_bytes"`
		SymbolRate float64 `json:"gllcds:symbol_rate"`
	}
}

func (doc *document) read(r io.Reader) error {
	d := json.NewDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if first, err := d.Token(); err != nil || first != json.Delim('{') {
		return errors.New("it is not a JSON object")
	}
	for (doc.global == nil || doc.captures == nil) && d.More() {
		key, err := d.Token()
		switch {
		case err != nil:
		case key == "global":
			err = d.Decode(&doc.global)
		case key == "captures":
			err = d.Decode(&doc.captures)
		default:
			err = d.Decode(new(json.RawMessage))
		}
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return fmt.Errorf("%q cannot be a JSON %s", cmp.Or(wrong.Field, fmt.Sprint(key)), wrong.Value)
		} else if err != nil {
			return fmt.Errorf("near byte %d: %w", d.InputOffset(), err)
		}
	}
	if doc.global == nil || doc.global.Datatype == "" {
		return errors.New(`it has no "global" object with a "core:datatype"`)
	}
	return nil
}

// Parse reads a metadata file.
func Parse(r io.Reader) (m Metadata, err error) {
	var doc document
	limited := &io.LimitedReader{R: r, N: maxMetadata}
	if err := doc.read(limited); limited.N == 0 {
		return m, fmt.Errorf(`"global" and "captures" do not end within the limit of %d MiB`, maxMetadata>>20)
	} else if err != nil {
		return m, fmt.Errorf("not SigMF metadata: %w", err)
	}
	g := doc.global
	m = Metadata{SampleRate: g.SampleRate, Subcarrier: g.Subcarrier, Dataset: g.Dataset}
	switch m.Type, err = sample.Parse(g.Datatype); {
	case err != nil:
		return m, fmt.Errorf("core:datatype %q is not one of SigMF's, such as cf32_le or ri8", g.Datatype)
	case g.SampleRate < 0:
		return m, fmt.Errorf("core:sample_rate %g is negative", g.SampleRate)
	case g.MetadataOnly:
		return m, errors.New("the recording comes without its samples (core:metadata_only)")
	case g.Channels > 1:
		return m, fmt.Errorf("the recording has %g channels (core:num_channels): save each as a recording of its own", g.Channels)
	case strings.ContainsAny(g.Dataset, `/\:`) || g.Dataset == "..":
		return m, fmt.Errorf("core:dataset must name a file in the same folder, not %q", g.Dataset)
	}
	for i, c := range doc.captures {
		switch {
		case min(c.Start, c.Header) < 0 || max(c.Start, c.Header) > 1<<53 || i > 0 && c.Start < doc.captures[i-1].Start:
			return m, fmt.Errorf("capture %d has no possible place: core:sample_start must rise from 0", i+1)
		case i > 0 && c.Header != 0:
			return m, errors.New("headers between the samples (core:header_bytes after the first capture) are not supported")
		}
		m.Header += int64(c.Header)
		m.Segments = append(m.Segments, Segment{int64(c.Start), parseTime(c.Datetime), c.SymbolRate})
	}
	return m, nil
}

// parseTime also takes the forms that Python writes. A date in any other is no reason to refuse the samples.
func parseTime(text string) time.Time {
	text = strings.Replace(strings.ToUpper(text), " ", "T", 1)
	t, err := time.Parse(time.RFC3339, strings.Replace(text, "+00:00Z", "Z", 1))
	if err != nil {
		t, _ = time.Parse(time.RFC3339, text+"Z")
	}
	return t.UTC()
}
