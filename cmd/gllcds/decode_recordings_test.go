package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func decodedFrameRows(t *testing.T) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(textOf(t, "back/frames.csv"))).ReadAll()
	require.NoError(t, err)
	require.Equal(t, []string{"frame", "input", "first_symbol", "ebn0_db", "received_utc"}, rows[0])
	return rows[1:]
}

func TestDecodeSaysWhichInputGaveEachFrameAndWhen(t *testing.T) {
	t.Chdir(t.TempDir())
	runToDecode(t, "start = 1997-02-20T19:00:00\n"+tenMinutesOfGL8)
	typed(t, "channel out -o =early.soft --stop 3f")
	typed(t, "channel out -o late --format sigmf --skip 2f --ebn0 12")
	for _, inputs := range []string{"=early.soft late.sigmf-meta", "late.sigmf-data late.sigmf-meta =early.soft", "."} {
		assert.Contains(t, typed(t, "decode -o back "+inputs).stdout, "frames     6 decoded, 0 lost\nrepeated   1, left out\n")
		assert.Empty(t, differingStreams(t, "back"))
		rows := decodedFrameRows(t)
		assert.Equal(t, []string{"1", "./=early.soft", "65536", "", ""}, rows[1])
		assert.Equal(t, []string{"3", "late.sigmf-data", "65536"}, rows[3][:3])
		ebn0, err := strconv.ParseFloat(rows[3][3], 64)
		require.NoError(t, err)
		assert.InDelta(t, 12, ebn0, 0.2)
		assert.Regexp(t, `^1997-02-20T19:05:0[67]\.\d{3}Z$`, rows[3][4]) // 307.2 s after a start that is rounded to a minor frame
	}
}

func TestDecodeSendsEachLayerDownAPipe(t *testing.T) {
	t.Chdir(t.TempDir())
	runToDecode(t, `duration = "12m"
command = [{ at = "0s", op = "6TMCHG", mode = "GL8" }, { at = "8m", op = "6TMCHG", mode = "ESS" }]`)
	for _, l := range decodedLayers {
		want := textOf(t, "out/"+l.File())
		require.NotEmpty(t, want)
		got := piped(t, textOf(t, "out/symbols.bin"), "decode - -o - --layer "+string(l))
		assert.Equal(t, digest(want), digest(got.stdout), l)
		assert.Contains(t, got.stderr, "4 decoded")
		assert.Equal(t, digest(want), digest(typed(t, "decode out/symbols.bin -o - --layer "+string(l)).stdout), l)
	}
}

func TestDecodeDemodulatesAndAddsBasebandRecordings(t *testing.T) {
	testenv.Long(t)
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8, "--duration", "200s")
	const radio = "channel out --format iq --sample-rate 9600 --subcarrier 2400 "
	typed(t, radio+"-o strong --ebn0 3 --freq-offset 40")
	assert.Contains(t, typed(t, "decode strong.sigmf-meta -o back").stdout, "640 symbols a second")
	assert.Empty(t, differingStreams(t, "back"))

	require.NoError(t, os.Rename("strong.sigmf-data", "raw.cf32"))
	typed(t, "decode raw.cf32 -o back --sample-rate 9600 --subcarrier 2400 --rate 160")
	assert.Empty(t, differingStreams(t, "back"))

	typed(t, radio+"-o a --ebn0 -1.5 --seed 2 --freq-offset -100")
	typed(t, radio+"-o b --ebn0 -1.5 --seed 3 --lead 3001 --phase 100")
	assert.EqualValues(t, 2, decodeInto(t, "back", "a.sigmf-meta", "b.sigmf-meta").Receiver.Combined)
	assert.Empty(t, differingStreams(t, "back"))
}

func TestNoFrameIsLostAtOneAndAHalfDecibelsWithOffsetDriftAndClockError(t *testing.T) {
	testenv.Long(t)
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8, "--duration", "300s")
	for _, flaws := range []string{"--freq-offset 1000 --freq-drift -0.3 --clock-error 50", "--freq-offset -1000 --freq-drift -0.3 --clock-error -50 --subcarrier 0"} {
		typed(t, "channel out -o radio --format iq --ebn0 1.5 "+flaws)
		decodeInto(t, "back", "radio.sigmf-meta")
		assert.Empty(t, differingStreams(t, "back"), flaws)
	}
}

func TestDecodeReadsWhatGNURadiosSinksWrite(t *testing.T) {
	testenv.Long(t)
	python := testenv.Tool(t, "/usr/bin/python3", "python3")
	if exec.CommandContext(t.Context(), python, "-c", "import gnuradio").Run() != nil {
		testenv.Missing(t, "GNU Radio")
	}
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8, "--duration", "200s")
	typed(t, "channel out -o in.f32 --ebn0 3 --gain 0.1")
	out, err := exec.CommandContext(t.Context(), python, "-c", `
from gnuradio import blocks, digital, gr
top, source = gr.top_block(), blocks.file_source(4, "in.f32")
top.connect(source, blocks.wavfile_sink("24.wav", 1, 640, blocks.FORMAT_WAV, blocks.FORMAT_PCM_24))
top.connect(source, blocks.wavfile_sink("float.wav", 1, 640, blocks.FORMAT_RF64, blocks.FORMAT_FLOAT))
top.connect(source, blocks.repeat(4, 3), blocks.float_to_short(1, 9000), blocks.file_sink(2, "short.dat"))
top.connect(source, digital.binary_slicer_fb(), blocks.file_sink(1, "sliced.bin"))
top.connect(source, digital.binary_slicer_fb(), blocks.unpacked_to_packed_bb(1, gr.GR_LSB_FIRST), blocks.file_sink(1, "low-first.bin"))
top.run()
`).CombinedOutput()
	require.NoError(t, err, "%s", out)
	for _, name := range []string{"24.wav", "float.wav", "short.dat", "sliced.bin", "low-first.bin"} {
		decodeInto(t, "back", name)
		assert.Empty(t, differingStreams(t, "back"), name)
	}
}

func TestDecodeMergesThePassesOfALinkAndFindsTheirManifest(t *testing.T) {
	testenv.Long(t)
	t.Chdir(t.TempDir())
	// Goldstone hands over to Canberra, and the run's marker is known only from its manifest.
	runToDecode(t, `start = 1997-02-20T17:00:00
duration = "7h"
command = [{ at = "0s", op = "6TMCHG", mode = "ZL2" }]
[spacecraft]
sync_marker = "1ACFFC1D352EF853"
[link]`)
	typed(t, "channel out --link -o passes --format i8")
	require.NoError(t, os.Rename("out/run.json", "out/hidden.json"))
	r := decodeInto(t, "back", "passes").Receiver
	assert.Empty(t, differingStreams(t, "back"))
	assert.Positive(t, r.Repeated)
	rows := decodedFrameRows(t)
	assert.Contains(t, rows[0][1], "DSS-14")
	assert.Contains(t, rows[len(rows)-1][1], "DSS-43")
	for i, row := range rows[1:] {
		assert.Greater(t, row[4], rows[i][4])
	}
}
