package dissector

import (
	"bytes"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/pcap"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// node is a packet, protocol or field in tshark's PDML.
type node struct {
	Name     string `xml:"name,attr"`
	Show     string `xml:"show,attr"`
	Children []node `xml:",any"`
}

func (n node) listing() (lines []string) {
	if strings.HasPrefix(n.Name, "gllcds.") || strings.HasPrefix(n.Name, "_ws.lua.error") || n.Name == "_ws.expert.message" {
		lines = append(lines, n.Name[strings.LastIndex(n.Name, ".")+1:]+"="+strings.ReplaceAll(n.Show, ":", ""))
	}
	for _, c := range n.Children {
		lines = append(lines, c.listing()...)
	}
	return lines
}

// tshark reads a capture of the units through the dissector.
func tshark(t *testing.T, maps inspect.Maps, l layer.Layer, units [][]byte, args ...string) []byte {
	return dissect(t, maps, captureOf(t, l, units), args...)
}

func captureOf(t *testing.T, l layer.Layer, units [][]byte) []byte {
	var capture bytes.Buffer
	n, err := pcap.Write(t.Context(), &capture, fstest.MapFS{l.File(): {Data: slices.Concat(units...)}}, l)
	require.NoError(t, err)
	require.EqualValues(t, len(units), n)
	return capture.Bytes()
}

func dissect(t *testing.T, maps inspect.Maps, capture []byte, args ...string) []byte {
	tool := testenv.Tool(t, "tshark")
	var lua, problems bytes.Buffer
	require.NoError(t, Write(&lua, maps))
	path := filepath.Join(t.TempDir(), "gllcds.lua")
	require.NoError(t, os.WriteFile(path, lua.Bytes(), 0o666))
	cmd := exec.CommandContext(t.Context(), tool, append([]string{"-n", "-X", "lua_script:" + path, "-r", "-"}, args...)...)
	// An installed copy of the dissector would clash with this one.
	cmd.Env = append(os.Environ(), "HOME="+t.TempDir())
	cmd.Stdin, cmd.Stderr = bytes.NewReader(capture), &problems
	out, err := cmd.Output()
	require.NoError(t, err, problems.String())
	require.NotContains(t, problems.String(), "Lua")
	return out
}

func listings(t *testing.T, maps inspect.Maps, l layer.Layer, units [][]byte) (all [][]string) {
	var pdml node
	require.NoError(t, xml.Unmarshal(tshark(t, maps, l, units, "-T", "pdml", "-J", "gllcds"), &pdml))
	for _, p := range pdml.Children {
		all = append(all, p.listing())
	}
	require.Len(t, all, len(units))
	return all
}

func requireSameFields(t *testing.T, maps inspect.Maps, l layer.Layer, units [][]byte) {
	for i, got := range listings(t, maps, l, units) {
		require.Equal(t, testrun.Listing(t, maps, l, units[i]), got, "%s %d", l.Noun(), i)
	}
}

func TestTsharkShowsInspectsFieldsOfEveryPacketType(t *testing.T) {
	requireSameFields(t, testrun.OddMaps(), layer.Packets, testrun.Packets(t))
}

func TestTsharkShowsInspectsFieldsOfFramesAndVCDUs(t *testing.T) {
	var frames, vcdus [][]byte
	for _, f := range testrun.Example(t, "one-picture").Frames[:8] {
		frames, vcdus = append(frames, f.Bytes), append(vcdus, f.VCDU(0)[:], f.VCDU(3)[:])
	}
	requireSameFields(t, inspect.Maps{}, layer.Frames, frames)
	requireSameFields(t, inspect.Maps{}, layer.VCDUs, vcdus)
}

func TestTsharkShowsInspectsFieldsOfEveryTDMFormat(t *testing.T) {
	run := testrun.Example(t, "record-formats")
	withEUV := testrun.Example(t, "all-packets")
	units := [][]byte{run.TDM[bytes.Index(run.TDM, []byte{0x03, 0x91, 0x5E, 0xD3}):][:tdm.ENG.Size()], ontape.Marker(tdm.EOTR, 1)}
	taken := map[*tdm.Format]bool{}
	for _, tape := range [][][]byte{run.Tape, withEUV.Tape} {
		clear(taken)
		for _, frame := range tape {
			if _, f, _ := tdm.ParseHeader(frame); !taken[f] {
				taken[f], units = true, append(units, frame)
			}
		}
	}
	require.Greater(t, len(units), 2+len(tdm.Recordable))
	requireSameFields(t, inspect.Maps{}, layer.TDM, units)
}

func TestFiltersKnowTypesByNameAndDamageIsMarked(t *testing.T) {
	// MAG1 with one vector, and DDS2 with one set.
	packets := [][]byte{{0x32, 0x03, 0x05, 0x60, 0xFF, 0xFE, 0, 0, 0, 1}, {0x09, 0x01, 0x01, 7, 8}}
	out := tshark(t, inspect.Maps{}, layer.Packets, packets, "-Y", `gllcds.apid == "MAG1"`, "-T", "fields", "-e", "gllcds.psn", "-e", "gllcds.mag.x")
	assert.Equal(t, "5\t-2", strings.TrimSpace(string(out)))

	// No cut frame is exported, so a whole one of BPT is given the identifier of LPW afterwards.
	const bpt, lpw = "\x03\x91\x5E\xD3\x00\x08", "\x03\x91\x5E\xD3\x00\x13"
	capture := captureOf(t, layer.TDM, [][]byte{append([]byte(bpt), make([]byte, 314)...)})
	out = dissect(t, inspect.Maps{}, bytes.Replace(capture, []byte(bpt), []byte(lpw), 1), "-T", "fields", "-e", "_ws.expert.message")
	assert.Contains(t, string(out), "320 of 640 bytes")
}
