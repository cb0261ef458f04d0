package vectors

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/score"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func build(t *testing.T, name string) *Data {
	t.Helper()
	cases, err := Select(name)
	require.NoError(t, err)
	return cases[0].Build()
}

// headers returns those of a case's VCDUs that are not fill.
func headers(d *Data) (all []vcdu.Header) {
	for v := range slices.Chunk(d.Input(layer.VCDUs, ""), vcdu.Size) {
		if h := (*vcdu.VCDU)(v).Header(); h.VCID != packet.FillChannel {
			all = append(all, h)
		}
	}
	return all
}

func TestCasesHaveTheVCDUsThatTheyClaim(t *testing.T) {
	for name, want := range map[string]string{
		"pointer-0":               "[{1 0 0} {1 1 0} {1 2 0}]",
		"pointer-441":             "[{1 0 0} {1 1 441} {1 2 99}]",
		"pointer-511":             "[{1 0 0} {1 1 511} {1 2 46}]",
		"pointer-511-ends-packet": "[{1 0 0} {1 1 511} {1 2 0}]",
		"spanning-start-lost":     "[{1 0 0} {1 2 511} {1 3 46} {1 4 0}]",
		"spanning-middle-lost":    "[{1 0 0} {1 1 0} {1 3 46} {1 4 0}]",
		"spanning-end-lost":       "[{1 0 0} {1 2 0}]",
		"spanning-splice":         "[{1 0 0} {1 2 100}]",
		"start-inside-packet":     "[{1 1 158}]",
		"fill-at-pointer":         "[{1 0 0} {1 1 60} {1 2 0}]",
	} {
		assert.Equal(t, want, fmt.Sprint(headers(build(t, name))), name)
	}
	assert.Equal(t, 442, headers(build(t, "pointer-illegal-442"))[1].Pointer)
	assert.Equal(t, 510, headers(build(t, "pointer-illegal-510"))[1].Pointer)
	var order []string
	for _, h := range headers(build(t, "dumped-across-wrap")) {
		order = append(order, fmt.Sprintf("%d:%d", h.VCID, h.Sequence))
	}
	assert.Equal(t, []string{"1:1048572", "1:0", "1:1", "1:2", "1:3", "1:4", "5:1048573", "5:1048574", "5:1048575"}, order)
}

func TestAHeaderIsSplitAfterEachOfItsBytes(t *testing.T) {
	var carried []int
	for _, h := range headers(build(t, "header-split"))[1:] {
		carried = append(carried, 8+256-h.Pointer)
	}
	assert.Equal(t, []int{1, 2, 3, 4, 5, 6, 7}, carried)
}

func TestWordsHaveExactlyTheErrorsThatTheirCasesName(t *testing.T) {
	for word, most := range []int{47, 5, 15, 5, 30, 5, 15, 5} {
		for name, want := range map[string]int{"t": most, "t-plus-1": most + 1} {
			d := build(t, fmt.Sprintf("rs-word-%d-%s-errors", word, name))
			errors := map[int]int{}
			for i, b := range join(d.sent[layer.Frames], spoiled) {
				if b != d.Input(layer.Frames, "")[i] {
					errors[i%8]++
				}
			}
			assert.Equal(t, map[int]int{word: want}, errors)
			assert.Equal(t, want > most, len(d.Expected(layer.Frames)) < len(d.Input(layer.Frames, "")), "only an overloaded frame is left out")
		}
	}
}

func TestTheWrapsAreInTheData(t *testing.T) {
	series := func(name string, typ *packet.Type, field string) (values []int64) {
		for _, u := range build(t, name).sent[layer.Packets] {
			fields, err := inspect.Maps{}.Fields(layer.Packets, u.bytes)
			require.NoError(t, err)
			if v := maps.Collect(inspect.Values(fields)); v["apid"] == int64(typ.APID) {
				values = append(values, v[field])
			}
		}
		return slices.Compact(values)
	}
	assert.Equal(t, []int64{125, 126, 127, 0, 1}, series("packet-sequence-wrap", packet.MAG1, "psn"))
	assert.Equal(t, []int64{1<<20 - 1, 0}, series("rim-20-bit-wrap", packet.MAG1, "rim"))
	assert.Equal(t, []int64{4<<20 - 1, 4 << 20}, series("rim-20-bit-wrap", packet.ENG1, "rim"))
	assert.Equal(t, []int64{1<<24 - 1, 0}, series("rim-24-bit-wrap", packet.ENG1, "rim"))
	frames := build(t, "frame-number-wrap").Expected(layer.Frames)
	assert.Equal(t, []frame.Number{65535, 0}, []frame.Number{frame.NumberOf(frames[frame.Size:]), frame.NumberOf(frames[2*frame.Size:])})
}

func TestNoisySymbolsHasOneSymbolInEightWrong(t *testing.T) {
	d := build(t, "noisy-symbols")
	wrong := 0
	for i, clean := range encode(d.Expected(layer.Frames)) {
		if int(clean)*int(d.soft[i]) < 0 {
			wrong++
		}
	}
	assert.InDelta(t, 1.0/8, float64(wrong)/float64(len(d.soft)), 0.015)
}

func TestEveryPacketIsLegalAndEveryTypeIsSent(t *testing.T) {
	for _, c := range Cases {
		types := map[*packet.Type]bool{}
		for _, p := range c.Build().packets {
			require.NoError(t, p.Check(), c.Name)
			types[p.Type] = true
		}
		if c.Name == "packet-types" {
			assert.Len(t, types, 55)
		}
	}
}

func TestTheExpectedOutputPassesWithOrWithoutItsOptionalAndSpoiledUnits(t *testing.T) {
	testenv.Long(t)
	for _, c := range Cases {
		d := c.Build()
		for _, l := range d.among(Outputs) {
			truth, err := d.Truth(l)
			require.NoError(t, err)
			for worst := required; worst <= spoiled; worst++ {
				r, err := truth.Score(t.Context(), bytes.NewReader(join(d.sent[l], worst)), score.Options{})
				require.NoError(t, err)
				assert.True(t, r.Passed, "%s, %s, need %d: %s", c.Name, l, worst, r.Summary())
			}
		}
	}
}

func TestSymbolFormatsHoldTheSameSymbols(t *testing.T) {
	d := &Data{soft: []int8{127, -127, 0, 1, -1, 127, 127, -127}}
	assert.Equal(t, []byte{0b10010110}, d.Input(layer.Symbols, symbol.Packed))
	assert.Equal(t, []byte{255, 1, 128, 129, 127, 255, 255, 1}, d.Input(layer.Symbols, symbol.U8))
	assert.Equal(t, []byte{127, 129, 0, 1, 255, 127, 127, 129}, d.Input(layer.Symbols, symbol.I8))
	assert.Equal(t, []byte{0, 0, 0x80, 0x3F, 0, 0, 0x80, 0xBF, 0, 0, 0, 0}, d.Input(layer.Symbols, symbol.F32)[:12])
}

func suite(t *testing.T, cases []Case) map[string][]byte {
	t.Helper()
	files := map[string][]byte{}
	require.NoError(t, Write(t.Context(), cases, []symbol.Format{symbol.Packed, symbol.I8}, func(name string, data []byte) error {
		require.NotContains(t, files, name)
		files[name] = data
		return nil
	}))
	return files
}

// Users keep the suite in their own tests, so its bytes must be the same everywhere and change only on purpose.
func TestTheSuiteIsTheSameEverywhere(t *testing.T) {
	for want, ofTDM := range map[string]bool{
		"df59c8f71d2a24b803f2a18c40bb0eecf3466ca136e0756b5043a2de09ea796f": false,
		"f0e6155b6d12e9e0bc0fd37ae03065a74b05b2d3d6380b0cba4b48d19bd0fe10": true,
	} {
		files, hash := suite(t, slices.DeleteFunc(slices.Clone(Cases), func(c Case) bool { return c.To == layer.TDM != ofTDM })), sha256.New()
		for _, name := range slices.Sorted(maps.Keys(files)) {
			owned := slices.ContainsFunc(Patterns, func(pattern string) bool { ok, _ := path.Match(pattern, name); return ok })
			assert.True(t, owned || name == IndexName || ofTDM, name)
			if path.Ext(name) != ".json" {
				fmt.Fprintf(hash, "%s %x\n", name, sha256.Sum256(files[name]))
			}
		}
		assert.Equal(t, want, fmt.Sprintf("%x", hash.Sum(nil)))
	}
}

func TestTheTDMFramesThatAreScoredAreThoseThatACaseWasBuiltOf(t *testing.T) {
	for _, c := range Cases {
		if c.To != layer.TDM {
			continue
		}
		d := c.Build()
		truth, err := d.Truth(layer.TDM)
		require.NoError(t, err)
		for _, output := range [][]byte{join(d.sent[layer.TDM], spoiled), d.tdm.sent} {
			r, err := truth.Score(t.Context(), bytes.NewReader(output), score.Options{Strict: true})
			require.NoError(t, err)
			n := int64(len(d.sent[layer.TDM]))
			assert.Equal(t, []int64{n, n, n}, []int64{r.Sent, r.Right, r.Delivered}, c.Name)
		}
	}
}

func TestACasesFolderDescribesItAndOpensOnlyIfUnchanged(t *testing.T) {
	cases, err := Select("Symbol-Dropped")
	require.NoError(t, err)
	root := t.TempDir()
	files := suite(t, cases)
	for name, data := range files {
		require.NoError(t, os.MkdirAll(filepath.Join(root, path.Dir(name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(root, name), data, 0o666))
	}
	var about description
	require.NoError(t, json.Unmarshal(files["symbol-dropped/case.json"], &about))
	assert.Equal(t, []int{0, 2, 4}, about.Optional[layer.Frames])
	assert.Equal(t, 4, about.Spoiled[layer.Packets])
	assert.Contains(t, string(files["symbol-dropped/expected/packets.csv"]), "sclk,type,apid,psn,vcid,bytes\n04000000:00:0:0,PWH1,47,0,4,442\n")

	dir := filepath.Join(root, "symbol-dropped")
	_, err = Open(dir)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "expected", "vcdus.bin"), nil, 0o666))
	_, err = Open(dir)
	assert.ErrorContains(t, err, "vcdus.bin is not as this gllcds writes it")
}

func TestAnUnknownNameGetsTheNearest(t *testing.T) {
	_, err := Select("fill*", "pointer511")
	assert.EqualError(t, err, `no case is named "pointer511" (did you mean pointer-511?)`)
}
