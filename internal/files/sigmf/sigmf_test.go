package sigmf

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

const sample = `{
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
		{}, {7, time.Date(1997, 2, 16, 23, 5, 0, 5e8, time.UTC), new(sclk.Time(sclk.RIM)), "(7,1/2)", 640},
	})
	w.Annotate(Annotation{Start: 7, Label: "rate"})
	w.Annotate(Annotation{9, 2, "frame", `"quoted"`})
	require.NoError(t, w.Close())
	assert.Equal(t, strings.Split(sample, "\n"), strings.Split(text.String(), "\n"))
}

func TestCloseReportsAFailedWrite(t *testing.T) {
	r, closed := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, NewWriter(closed, Global{}, nil).Close(), io.ErrClosedPipe)
}

func TestARecordingOpensByAnyOfItsNames(t *testing.T) {
	base := filepath.Join(t.TempDir(), "pass.1")
	require.NoError(t, os.WriteFile(base+".sigmf-meta", []byte(sample), 0o666))
	for _, extension := range []string{"", ".sigmf", ".sigmf-meta", ".sigmf-data"} {
		got, err := Open(base + extension)
		assert.NoError(t, err)
		assert.Equal(t, Recording{base + ".sigmf-data", symbol.F32}, got)
	}
	_, err := Open(base + "x.sigmf-data")
	assert.ErrorContains(t, err, "x.sigmf-meta, is missing")
	require.NoError(t, os.WriteFile(base+"x.sigmf", nil, 0o666))
	_, err = Open(base + "x.sigmf")
	assert.ErrorContains(t, err, "unpack it with tar")
}

func TestOtherProgramsRecordingsAreRead(t *testing.T) {
	const text = `{"annotations": [{"core:sample_start": 0}], "captures": [], "global": {"core:datatype": "ri8", "core:dataset": "soft.dat"}}`
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	require.NoError(t, err)
	dir := t.TempDir()
	for _, saved := range []string{text, "\uFEFF" + text, wide} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "a.sigmf-meta"), []byte(saved), 0o666))
		got, err := Open(filepath.Join(dir, "a"))
		assert.NoError(t, err)
		assert.Equal(t, Recording{filepath.Join(dir, "soft.dat"), symbol.I8}, got)
	}
}

func TestWhatCannotBeReadAsSymbolsSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		`{"global": {"core:datatype": "cf32_le"}}`:                                     "demodulate it first",
		`{"global": {"core:datatype": "ri16_le"}}`:                                     "must be rf32_le, ri8 or ru8",
		`{"global": {"core:datatype": "ri8", "core:num_channels": 2}}`:                 "2 channels",
		`{"global": {"core:datatype": "ri8", "core:metadata_only": true}}`:             "without its samples",
		`{"global": {"core:datatype": "ri8", "core:dataset": "../x"}}`:                 "in the same folder",
		`{"global": {"core:datatype": "ri8"}, "captures": [{"core:header_bytes": 4}]}`: "headers or a trailer",
		`{"captures": []}`: `no "global"`,
		`{"global": {"co`:  "unexpected EOF",
		`RIFF`:             "not a JSON object",
	} {
		_, err := parse(strings.NewReader(text))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, text []byte) {
		if r, err := parse(bytes.NewReader(text)); err == nil {
			assert.Contains(t, []symbol.Format{symbol.U8, symbol.I8, symbol.F32}, r.Format)
			assert.NotContains(t, r.Data, "/")
		}
	})
}
