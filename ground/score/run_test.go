package score

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/validate/sent"
)

var outage = &channel.Log{InputSymbols: 1 << 20, Options: channel.Options{
	Events: []channel.Event{{Kind: channel.Outage, Symbol: 70_000, Count: frame.Symbols}},
}}

func TestFramesAreJudgedAtTheSymbolsThatTheirTableGives(t *testing.T) {
	outlooks, err := judgeFrames(strings.NewReader("frame,first_symbol\n0,0\n1,70000\n"), outage)
	require.NoError(t, err)
	assert.Equal(t, []channel.Chance{channel.Clear, channel.Impossible}, []channel.Chance{outlooks[0].Chance, outlooks[1].Chance})

	_, err = judgeFrames(strings.NewReader("frame,first_symbol\n0,0\n1,-5\n"), outage)
	assert.EqualError(t, err, `line 3: first_symbol cannot be "-5"`)
	_, err = judgeFrames(strings.NewReader("frame\n0\n"), outage)
	assert.EqualError(t, err, "it has no column first_symbol")
}

// FuzzTruth takes any bytes for a run's files. What is accepted as the truth must pass against itself.
func FuzzTruth(f *testing.F) {
	d := fromVCDUs(sample().units[layer.VCDUs][:frame.VCDUs])
	for i, l := range layers {
		f.Add(uint8(i), slices.Concat(d.units[l]...), slices.Concat(d.units[layer.VCDUs]...), "first_symbol\n70000\n")
	}
	f.Fuzz(func(t *testing.T, layer uint8, units, vcdus []byte, table string) {
		outlooks, _ := judgeFrames(strings.NewReader(table), outage)
		truth, err := newTruth(t.Context(), sent.Source{
			Layer: layers[int(layer)%len(layers)], Units: io.NewSectionReader(bytes.NewReader(units), 0, int64(len(units))),
			VCDUs: bytes.NewReader(vcdus), Profile: frame.DefaultProfile(), Frames: outlooks, Silence: true,
		})
		if err == nil {
			r := scoreWith(t, truth, Options{Show: 1}, units)
			require.Equal(t, r.Sent, r.Right, r.Summary())
			require.True(t, r.Passed, r.Summary())
		}
	})
}
