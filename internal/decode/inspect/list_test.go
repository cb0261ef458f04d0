package inspect

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/packer"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// samples returns a file of each layer: 12 packets, 12 VCDUs, 3 frames and 3 TDM frames.
func samples(tb testing.TB) map[layer.Layer][]byte {
	tb.Helper()
	files := map[layer.Layer][]byte{layer.TDM: slices.Concat(tdmFrame(tdm.LPW), tdmFrame(tdm.IM8), ontape.Marker(tdm.EOTR, 1))}
	packer := packer.New(packet.FillChannel, 0, func(v *vcdu.VCDU) { files[layer.VCDUs] = append(files[layer.VCDUs], v[:]...) })
	for i := range 12 {
		p := packet.Packet{Type: packet.PWH1, PSN: packet.PSN(i), Timed: true, Data: noise(byte(i), 435)}
		files[layer.Packets] = p.Append(files[layer.Packets])
		packer.Add(p.Append(nil))
	}
	for i := range 3 {
		files[layer.Frames] = append(files[layer.Frames], transferFrame(tb, frame.Number(i), files[layer.VCDUs][i*frame.DataSize:][:frame.DataSize])...)
	}
	return files
}

func list(tb testing.TB, file []byte, l layer.Layer, o Options) (string, Summary) {
	tb.Helper()
	r, err := NewReader(bytes.NewReader(file), l, nil)
	require.NoError(tb, err)
	var out strings.Builder
	s, err := List(tb.Context(), &out, r, o)
	require.NoError(tb, err)
	return out.String(), s
}

// outline returns the type, size and problem of each unit.
func outline(tb testing.TB, file []byte, l layer.Layer) []string {
	tb.Helper()
	text, _ := list(tb, file, l, Options{Style: JSON})
	var units []Unit
	require.NoError(tb, json.Unmarshal([]byte(text), &units))
	var lines []string
	var offset int64
	for _, u := range units {
		require.Equal(tb, offset, u.Offset)
		offset += u.Size
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %d %s", u.Type, u.Size, u.Problem)))
	}
	require.EqualValues(tb, len(file), offset, "every byte is listed once")
	return lines
}

func TestEveryLayerIsRecognised(t *testing.T) {
	marker := frame.DefaultProfile().SyncMarker
	files := samples(t)
	for l, file := range files {
		assert.Equal(t, l, Recognise(file, marker))
	}
	assert.Equal(t, layer.Packets, Recognise(fromHex(t, mag1), marker), "one packet")
	assert.Equal(t, layer.VCDUs, Recognise(files[layer.VCDUs][:vcdu.Size], marker), "one VCDU")
	assert.Equal(t, layer.Frames, Recognise(files[layer.Frames][100:], marker), "frames from the middle of one")
	assert.Equal(t, layer.Frames, Recognise(files[layer.Frames], 1), "frames with another marker")
	assert.Equal(t, layer.TDM, Recognise(append(make([]byte, 5000), files[layer.TDM]...), marker), "TDM after a run-up")
}

func TestNoiseSymbolsAndConstantsAreNotRecognised(t *testing.T) {
	files := [][]byte{make([]byte, 9000), bytes.Repeat([]byte{0xFF}, 9000), bytes.Repeat([]byte{0xAA}, 9000), []byte("99 bottles\n"),
		frame.DefaultProfile().NewMDSEncoder().Append(nil, samples(t)[layer.Frames])}
	for seed := range 50 {
		files = append(files, noise(byte(seed), 9000))
	}
	for i, file := range files {
		_, err := NewReader(bytes.NewReader(file), "", nil)
		assert.ErrorIs(t, err, ErrUnrecognised, i)
	}
}

func TestListingsShowNamedFields(t *testing.T) {
	const header = "     0        @0 MAG1    19 bytes  time_flag=1 apid=50 size=12 psn=5 fid=3 rim=703710 mod91=42\n"
	const object = `{"index":0,"offset":0,"size":19,"layer":"packets","type":"MAG1","fields":{"time_flag":1,"apid":50,"size":12,"psn":5,` +
		`"fid":3,"rim":703710,"mod91":42,"set_1.x":1,"set_1.y":-2,"set_1.z":32767,"set_2.x":-32768,"set_2.y":0,"set_2.z":256}}`
	for style, want := range map[Style]string{
		Brief: header,
		Full: header + "        set_1.x = 1\n        set_1.y = -2\n        set_1.z = 32767\n" +
			"        set_2.x = -32768\n        set_2.y = 0\n        set_2.z = 256\n",
		JSON:      "[\n" + object + "\n]\n",
		JSONLines: object + "\n",
	} {
		got, summary := list(t, fromHex(t, mag1), "", Options{Style: style})
		assert.Equal(t, want, got)
		assert.Equal(t, "1 packet: 1 MAG1", summary.String())
	}
}

func TestTypeSkipAndCountChooseUnits(t *testing.T) {
	file := slices.Concat(fromHex(t, mag1), samples(t)[layer.Packets])
	got, _ := list(t, file, "", Options{Types: []string{"PWH1"}, Skip: 3, Count: 2})
	assert.Regexp(t, `^ +4 .* psn=3 .*\n +5 .* psn=4 .*\n$`, got)
}

func TestDamageIsMarkedAndTheListingGoesOn(t *testing.T) {
	files := samples(t)
	frames, packets := slices.Clone(files[layer.Frames]), files[layer.Packets]
	frames[100] ^= 1
	frames[frame.Size] ^= 1
	assert.Equal(t, []string{
		"frame 2048 Reed-Solomon would correct 1 of its bytes", "frame 2048 its sync marker is wrong", "frame 2048",
		"frame 500 cut short: 500 of 2048 bytes", "frame 2048", "gap 7 no sync marker",
	}, outline(t, slices.Concat(frames[:2*frame.Size], files[layer.Frames][:frame.Size], frames[:500], frames[2*frame.Size:], make([]byte, 7)), ""))
	assert.Equal(t, []string{
		"PWH1 442", "FILL 2", "gap 5 not a packet: no packet with a header has APID 0", "PWH1 442", "PWH1 10 cut short: 10 of 442 bytes",
	}, outline(t, slices.Concat(packets[:442], []byte{0x39, 0x39, 0, 0, 0, 0, 0}, packets[:452]), layer.Packets))
	assert.Equal(t, []string{"VCDU 446 its pointer is neither 0 to 441 nor 511 (GLL-3-280 §3.10.4)", "VCDU 2 cut short: 2 of 446 bytes"},
		outline(t, append([]byte{0, 0, 1, 0xBA}, make([]byte, 444)...), layer.VCDUs))
}

func TestTapeGapsAreListedButAreNoDamage(t *testing.T) {
	file := slices.Concat(make([]byte, 3000), samples(t)[layer.TDM], make([]byte, 9))
	assert.Equal(t, []string{"gap 3000", "LPW 640", "IM8 840", "EOTR 640", "gap 9"}, outline(t, file, ""))
	_, summary := list(t, file, "", Options{})
	assert.False(t, summary.Damaged())
	assert.Equal(t, "3 TDM frames: 1 EOTR, 1 IM8, 1 LPW; 3009 bytes in gaps", summary.String())
}

func TestEngineeringIsReadByTheRunsMaps(t *testing.T) {
	unit := tdmFrame(tdm.ENG)
	assert.NotContains(t, valuesOf(t, layer.TDM, unit), "engineering.adc_zero_9")
	custom := eng.Map(slices.Repeat([][]eng.PacketName{{"calibration"}}, eng.Slots))
	scenario, err := json.Marshal(map[string]Maps{"maps": {&custom}})
	require.NoError(t, err)
	m, err := MapsOf(&manifest.Manifest{Scenario: scenario})
	require.NoError(t, err)
	fields, err := m.Fields(layer.TDM, unit)
	require.NoError(t, err)
	assert.EqualValues(t, unit[95], maps.Collect(Values(fields))["engineering.adc_zero_9"])

	tdm.Header{Commutation: tdm.Commutation{MSN: 1}}.Put(unit)
	assert.EqualValues(t, unit[99], valuesOf(t, layer.TDM, unit)["engineering.variable_45"], "a map that a command has changed")

	_, err = MapsOf(&manifest.Manifest{Scenario: []byte(`{"maps": [[["power"]]]}`)})
	assert.EqualError(t, err, "run.json: map 0 has an empty slot or an unknown packet")
}

func TestAListingStopsOnAReadErrorOrWhenCancelled(t *testing.T) {
	file := bytes.Repeat(samples(t)[layer.Packets], 4)
	r, err := NewReader(io.MultiReader(bytes.NewReader(file), iotest.ErrReader(io.ErrClosedPipe)), "", nil)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	_, err = List(ctx, io.Discard, r, Options{})
	assert.ErrorIs(t, err, io.ErrClosedPipe)
	cancel()
	_, err = List(ctx, io.Discard, r, Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestUnitsAreListedWhileAPipeIsStillOpen(t *testing.T) {
	in, feed := io.Pipe()
	listing, out := io.Pipe()
	file := bytes.Repeat(samples(t)[layer.Packets], 2)
	go func() { _, _ = feed.Write(file) }()
	r, err := NewReader(in, "", nil)
	require.NoError(t, err)
	go func() { _, _ = List(t.Context(), out, r, Options{}) }()
	defer feed.Close()
	defer listing.Close()
	line, err := bufio.NewReader(listing).ReadString('\n')
	require.NoError(t, err)
	assert.Contains(t, line, "PWH1")
}

func FuzzList(f *testing.F) {
	for _, file := range samples(f) {
		f.Add(file[:min(len(file), 2500)])
	}
	f.Add(fromHex(f, mag1))
	f.Fuzz(func(t *testing.T, file []byte) {
		Recognise(file, frame.DefaultProfile().SyncMarker)
		for _, l := range []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets, layer.TDM} {
			outline(t, file, l)
		}
	})
}

func FuzzMapsOf(f *testing.F) {
	scenario, err := json.Marshal(map[string]Maps{"maps": {&eng.DefaultMaps[1]}})
	require.NoError(f, err)
	f.Add(scenario)
	f.Fuzz(func(t *testing.T, scenario []byte) {
		if m, err := MapsOf(&manifest.Manifest{Scenario: scenario}); err == nil {
			_, err = m.Fields(layer.TDM, tdmFrame(tdm.ENG))
			require.NoError(t, err)
		}
	})
}
