package channel

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
)

func TestCapacityMeetsTheKnownLimitsOfBPSK(t *testing.T) {
	// The least Eb/N0 is 0.187 dB at rate 1/2 and −0.794 dB at rate 1/4; with hard decisions, 1.772 dB at rate 1/2.
	assert.InDelta(t, 0.5, capacity(0.187-3.0103, false), 2e-4)
	assert.InDelta(t, 0.25, capacity(-0.794-6.0206, false), 2e-4)
	assert.InDelta(t, 0.5, capacity(1.772-3.0103, true), 2e-4)
}

func TestAFrameIsImpossibleOnlyWhereThatCanBeProved(t *testing.T) {
	const f = frame.Symbols // the frame under test is the second
	for name, c := range map[string]struct {
		ebn0   float64
		format Format
		event  Event
		want   Outlook
	}{
		"good signal":          {0.5, I8, Event{Kind: Lead, Count: 9}, Outlook{Clear, ""}},
		"inverted throughout":  {3, I8, Event{Kind: Flip}, Outlook{Clear, ""}},
		"weak signal":          {0, I8, Event{Kind: Flip}, Outlook{Damaged, "noise at an Eb/N0 of 0.00 dB"}},
		"below capacity":       {-1.2, I8, Event{Kind: Flip}, Outlook{Impossible, "noise at an Eb/N0 of -1.20 dB"}},
		"hard decisions":       {0.5, Packed, Event{Kind: Flip}, Outlook{Impossible, "noise at an Eb/N0 of 0.50 dB"}},
		"outage before":        {3, I8, Event{Kind: Outage, Count: f}, Outlook{Clear, ""}},
		"80 bytes lost":        {3, I8, Event{Kind: Outage, Symbol: f + 3200, Count: 80 * 32}, Outlook{Damaged, "outage of 2560 symbols at symbol 68736"}},
		"100 bytes lost":       {3, I8, Event{Kind: Outage, Symbol: f + 3200, Count: 100 * 32}, Outlook{Impossible, "outage of 3200 symbols at symbol 68736"}},
		"shallow fade":         {3, I8, Event{Kind: Fade, Count: 3 * f, DB: 2}, Outlook{Clear, ""}},
		"fade to the edge":     {3, I8, Event{Kind: Fade, Count: 3 * f, DB: 3}, Outlook{Damaged, "3 dB fade of 196608 symbols at symbol 0"}},
		"deep fade of a third": {9, I8, Event{Kind: Fade, Symbol: f, Count: f / 3, DB: 20}, Outlook{Impossible, "20 dB fade of 21845 symbols at symbol 65536"}},
		"slip":                 {3, I8, Event{Kind: Drop, Symbol: f + 9, Count: 1}, Outlook{Damaged, "drop of 1 symbol at symbol 65545"}},
		"flip":                 {3, I8, Event{Kind: Flip, Symbol: f + 9}, Outlook{Damaged, "flip at symbol 65545"}},
		"start in the marker":  {3, I8, Event{Kind: Skip, Count: f + 3}, Outlook{Damaged, "skip of 65539 symbols"}},
		"start in the middle":  {3, I8, Event{Kind: Skip, Count: f + f/2}, Outlook{Impossible, "skip of 98304 symbols"}},
		"stop before":          {3, I8, Event{Kind: Stop, Symbol: 5}, Outlook{Impossible, "stop at symbol 5"}},
	} {
		_, l := transmit(t, plain, Options{Format: c.format, EbN0: &c.ebn0, Events: []Event{c.event}}, make([]byte, 3*f/8))
		assert.Equal(t, c.want, l.Judge(f), name)
	}
}

func TestAFrameBeyondTheEndOfAPipeIsImpossible(t *testing.T) {
	_, l := transmit(t, plain, Options{Format: I8}, make([]byte, 10_000))
	assert.Equal(t, Clear, l.Judge(0).Chance)
	assert.Equal(t, Outlook{Impossible, "stop at symbol 80000"}, l.Judge(frame.Symbols))
}

const sampleLog = `{
  "generator": "gllcds channel",
  "format_version": 1,
  "read_sha256": "01d448afd928065458cf670b60f5a594d735af0172c8d67f22a81680132681ca", "input_symbols": 80,
  "output_symbols": 84,
  "amplitude": 2,
  "format": "f32",
  "seed": 7,
  "ebn0_db": 0,
  "gain": 2,
  "events": [
    {
      "kind": "lead",
      "symbol": 0,
      "count": 4,
      "output": 0
    },
    {
      "kind": "fade",
      "symbol": 10,
      "count": 5,
      "db": 3,
      "output": 14
    }
  ]
}
`

func TestTheLogListsWhatHappenedAndReadsBack(t *testing.T) {
	events := []Event{{Kind: Flip, Symbol: 80}, {Kind: Fade, Symbol: 10, Count: 5, DB: 3}, {Kind: Lead, Count: 4}}
	_, l := transmit(t, plain, Options{Format: F32, Seed: 7, EbN0: new(0.0), Gain: 2, Events: events}, make([]byte, 10))
	var text bytes.Buffer
	require.NoError(t, l.Write(&text))
	assert.JSONEq(t, sampleLog, text.String())

	path := filepath.Join(t.TempDir(), "log.json")
	require.NoError(t, os.WriteFile(path, []byte("\uFEFF"+sampleLog), 0o666))
	read, err := ReadLog(path)
	require.NoError(t, err)
	assert.Equal(t, l, read)
}

func TestOtherFilesAreNotTakenForALog(t *testing.T) {
	for text, want := range map[string]string{
		"\x81\x7f": "not the log of gllcds channel",
		`{"generator": "gllcds", "format_version": 1}`:                                                         "not the log of gllcds channel",
		`{"generator": "gllcds channel", "format_version": 2}`:                                                 "upgrade gllcds",
		`{"generator": "gllcds channel", "format_version": 1, "format": "i8", "events": [{"kind": "outage"}]}`: "the length must be",
	} {
		_, err := parseLog([]byte(text))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzLog(f *testing.F) {
	f.Add([]byte(sampleLog), uint32(0))
	f.Fuzz(func(t *testing.T, text []byte, first uint32) {
		if l, err := parseLog(text); err == nil {
			outlook := l.Judge(int64(first))
			assert.Equal(t, outlook.Chance == Clear, outlook.Cause == "")
		}
	})
}
