package sigmf

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/sample"
)

const example = `{
  "global": {"core:datatype":"rf32_le","core:sample_rate":640,"core:version":"1.2.5","core:recorder":"gllcds","core:extensions":[{"name":"gllcds","version":"1.0.0","optional":true}]},
  "captures": [
    {"core:sample_start":0},
    {"core:sample_start":7,"core:datetime":"1997-02-16T23:05:00.5Z","gllcds:sclk":"00000001:00:0:0","gllcds:code":"(7,1/2)","gllcds:symbol_rate":640}
  ],
  "annotations": [
    {"core:sample_start":7,"core:label":"rate"},
    {"core:sample_start":9,"core:sample_count":2,"core:label":"frame","core:comment":"\"quoted\""}
  ]
}
`

func TestMetadataHasOneLineForEachSegment(t *testing.T) {
	var text bytes.Buffer
	w := NewWriter(&text, Global{Datatype: Real, SampleRate: 640}, []Capture{
		{}, {7, time.Date(1997, 2, 16, 23, 5, 0, 5e8, time.UTC), 0, new(sclk.Time(sclk.RIM)), "(7,1/2)", 640},
	})
	w.Annotate(Annotation{Start: 7, Label: "rate"})
	w.Annotate(Annotation{9, 2, "frame", `"quoted"`})
	require.NoError(t, w.Close())
	assert.Equal(t, strings.Split(example, "\n"), strings.Split(text.String(), "\n"))
}

func TestCloseReportsAFailedWrite(t *testing.T) {
	r, closed := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, NewWriter(closed, Global{}, nil).Close(), io.ErrClosedPipe)
}

func TestOtherProgramsMetadataIsRead(t *testing.T) {
	const text = `{"annotations": [{"core:sample_start": 0}], "global": {"core:datatype": "ci16_be", "core:sample_rate": 2.5e5, "core:dataset": "a.dat"},
		"captures": [{"core:sample_start": 0, "core:header_bytes": 44.0, "core:datetime": "1997-02-16 23:05:00.25"}, {"core:sample_start": 9, "core:datetime": "noon"}]}`
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	require.NoError(t, err)
	for _, saved := range []string{text, "\uFEFF" + text, wide} {
		got, err := Parse(strings.NewReader(saved))
		assert.NoError(t, err)
		assert.Equal(t, Metadata{
			Type: sample.Type{Kind: sample.Signed, Bits: 16, Complex: true, Reversed: true}, SampleRate: 250_000, Dataset: "a.dat", Header: 44,
			Segments: []Segment{{Time: time.Date(1997, 2, 16, 23, 5, 0, 25e7, time.UTC)}, {Start: 9}},
		}, got)
	}
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		`{"global": {"core:datatype": "rf16_le"}}`:                                         "is not one of SigMF's",
		`{"global": {"core:datatype": "ri8", "core:num_channels": 2}}`:                     "2 channels",
		`{"global": {"core:datatype": "ri8", "core:metadata_only": true}}`:                 "without its samples",
		`{"global": {"core:datatype": "ri8", "core:dataset": "../x"}}`:                     "in the same folder",
		`{"global": {"core:datatype": "ri8"}, "captures": [{}, {"core:header_bytes": 4}]}`: "headers between",
		`{"global": {"core:sample_rate": "640"}}`:                                          `"core:sample_rate" cannot be a JSON string`,
		`{"captures": []}`: `no "global"`,
		`{"global": {"co`:  "unexpected EOF",
		`RIFF`:             "not a JSON object",
	} {
		_, err := Parse(strings.NewReader(text))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(example))
	f.Fuzz(func(t *testing.T, text []byte) {
		if r, err := Parse(bytes.NewReader(text)); err == nil {
			assert.NotZero(t, r.Type.Bits)
			assert.NotContains(t, r.Dataset, "/")
		}
	})
}
