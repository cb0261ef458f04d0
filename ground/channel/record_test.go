package channel

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// downlink returns frames from number 65535 after the (11,1/2) code. Each has a false marker in its data.
func downlink(t *testing.T, frames int) []byte {
	t.Helper()
	coder, err := frame.NewCoder(frame.DefaultProfile())
	require.NoError(t, err)
	data := randomBytes(frame.DataSize)
	binary.BigEndian.PutUint64(data[100:], uint64(frame.DefaultProfile().SyncMarker))
	var all []byte
	for i := range frames {
		all = coder.Append(all, frame.Number(65535+i), data)
	}
	return frame.NewCDSEncoder().Append(nil, all)
}

func modulated(bits []byte) []byte { return frame.DefaultProfile().NewMDSEncoder().Append(nil, bits) }

type metadata struct {
	Global      sigmf.Global
	Captures    []sigmf.Capture
	Annotations []sigmf.Annotation
}

func record(t *testing.T, link Source, o Options, packed []byte) (m metadata) {
	t.Helper()
	c, err := New(link, o)
	require.NoError(t, err)
	var whole, trickled bytes.Buffer
	_, err = c.Record(t.Context(), io.Discard, &whole, bytes.NewReader(packed))
	require.NoError(t, err)
	_, err = c.Record(t.Context(), io.Discard, &trickled, iotest.OneByteReader(bytes.NewReader(packed)))
	require.NoError(t, err)
	require.Equal(t, whole.String(), trickled.String())
	require.NoError(t, json.Unmarshal(whole.Bytes(), &m))
	return m
}

func labels(m metadata) []sigmf.Annotation {
	for i := range m.Annotations {
		m.Annotations[i].Comment = ""
	}
	return m.Annotations
}

func TestEveryFrameAndRateChangeIsAnnotated(t *testing.T) {
	const f = frame.Symbols
	link := runLink(t, 3*f,
		manifest.Stretch{Code: manifest.PacketCode, Rate: 160},
		manifest.Stretch{FirstSymbol: 81920, Code: manifest.PacketCode, Rate: 80, SCLK: seconds(128)},
	)
	m := record(t, link, Options{Format: SigMF}, modulated(downlink(t, 3)))
	assert.Equal(t, []sigmf.Annotation{
		{Start: 0, Label: "rate 160 bps", Comment: "640 symbols a second of the (14,1/4) code"},
		{Start: 0, Count: f, Label: "frame 65535", Comment: "SCLK 04000000:00:0:0"},
		{Start: f, Count: f, Label: "frame 0", Comment: "SCLK 04000001:62:6:0"},
		{Start: 81920, Label: "rate 80 bps", Comment: "320 symbols a second of the (14,1/4) code"},
		{Start: 2 * f, Count: f, Label: "frame 1", Comment: "SCLK 04000004:58:4:0"},
	}, m.Annotations)
	assert.Zero(t, m.Global.SampleRate, "symbols of two rates have no one sample rate")
	require.Len(t, m.Captures, 2)
	assert.Equal(t, time.Date(1997, 2, 16, 23, 7, 8, 0, time.UTC), m.Captures[1].Datetime)

	m = record(t, link, Options{Format: IQ, Carrier: Carrier{SampleRate: 1280}}, modulated(downlink(t, 3)))
	assert.Equal(t, []sigmf.Annotation{
		{Start: 0, Label: "rate 160 bps"},
		{Start: 0, Count: 2 * f, Label: "frame 65535"},
		{Start: 2 * f, Count: 2*16384 + 4*49152, Label: "frame 0"},
		{Start: 128 * 1280, Label: "rate 80 bps"},
		{Start: 128*1280 + 4*49152, Count: 4 * f, Label: "frame 1"},
	}, labels(m))
	assert.Equal(t, 1280, m.Global.SampleRate)
}

func TestAnnotationsFollowTheImpairmentsAndEndWithThePipe(t *testing.T) {
	const f = frame.Symbols
	m := record(t, plain, Options{Format: SigMF, Events: []Event{
		{Kind: Lead, Count: 50}, {Kind: Skip, Count: f + 1000}, {Kind: Double, Symbol: 2*f + 5, Count: 2},
		{Kind: Outage, Symbol: 3 * f, Count: 9 * f}, {Kind: Flip, Symbol: 8 * f},
	}}, modulated(downlink(t, 4))[:(3*f+800)/8])
	assert.Equal(t, []sigmf.Annotation{
		{Start: 0, Count: 50, Label: "lead"},
		{Start: 50, Label: "rate 160 bps"},
		{Start: 50, Count: 1, Label: "skip"},
		{Start: 50, Count: f - 1000, Label: "frame 0"},
		{Start: f - 950, Count: f + 2, Label: "frame 1"},
		{Start: f - 945, Count: 2, Label: "double"},
		{Start: 2*f - 948, Count: 800, Label: "outage"},
		{Start: 2*f - 948, Count: 800, Label: "frame 2"},
	}, labels(m))
	assert.Equal(t, []sigmf.Capture{{}, {Start: 50, Code: "(14,1/4)", SymbolRate: 640}}, m.Captures)
	assert.Equal(t, 640, m.Global.SampleRate)
}

func TestAFrameThatTDMCutsShortEndsThere(t *testing.T) {
	bits := append(downlink(t, 1)[:400], make([]byte, 50)...)
	link := runLink(t, 7200+frame.Symbols,
		manifest.Stretch{Code: manifest.PacketCode, Rate: 160},
		manifest.Stretch{FirstSymbol: 6400, Code: manifest.TDMCode, Rate: 40, SCLK: seconds(10)},
		manifest.Stretch{FirstSymbol: 7200, Code: manifest.PacketCode, Rate: 160, SCLK: seconds(20)},
	)
	m := record(t, link, Options{Format: SigMF}, modulated(append(bits, downlink(t, 1)...)))
	assert.Equal(t, []sigmf.Annotation{
		{Start: 0, Label: "rate 160 bps"},
		{Start: 0, Count: 6400, Label: "frame 65535"},
		{Start: 6400, Label: "rate 40 bps"},
		{Start: 7200, Label: "rate 160 bps"},
		{Start: 7200, Count: frame.Symbols, Label: "frame 65535"},
	}, labels(m))
}
