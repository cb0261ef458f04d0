//go:build unix

package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// tdmModes sends ESS on both channels, cuts it with every other mode, and ends with a tape in LPB.
const tdmModes = `duration = "50m"
command = [
  {at = "0s", op = "6TMCHG", mode = "ESS"}, {at = "0s", op = "6TMCHG", channel = "low", mode = "KPR"},
  {at = "1m", op = "record", format = "LPW", for = "13mf"}, {at = "2m", op = "record", format = "MPW", for = "4mf"},
  {at = "3m", op = "6TMCHG", channel = "low", mode = "ESS"}, {at = "5m", op = "slew", track = 1, tic = 0},
  {at = "20m", op = "6TMCHG", mode = "LMF"}, {at = "21m", op = "6TMCHG", mode = "ESS"},
  {at = "24m", op = "6TMCHG", mode = "ZL6"}, {at = "30m", op = "6TMCHG", mode = "ESS"},
  {at = "33m", op = "6TMCHG", mode = "KPR"}, {at = "35m", op = "6TMCHG", mode = "ESS"}, {at = "40m", op = "6TMCHG", mode = "LPB"},
]`

func runTDMModes(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.toml", tdmModes)
	succeed(t, "run", "s.toml", "-o", "out", "--only", "symbols,tdm,low-rate,tape,ehr")
}

// engineeringRows returns the rows of real-time frames whose time is not an estimate: their channels, by their clock.
func engineeringRows(t *testing.T, dir string) map[string]string {
	rows := map[string]string{}
	for line := range strings.Lines(textOf(t, dir+"/eng.csv")) {
		if cells := strings.SplitN(line, ",", 6); cells[2] == "0" && cells[3] == "ENG" {
			rows[cells[0]] = cells[5]
		}
	}
	return rows
}

func TestDecodeReadsEveryFileOfTDMThatARunWrites(t *testing.T) {
	runTDMModes(t)
	for _, name := range []string{"tape.bin", "low-rate.bin", "ehr.bin", "tdm.bin"} {
		succeed(t, "decode", "out/"+name, "-o", "back", "--only", "tdm,images")
		assert.Zero(t, strings.Compare(textOf(t, "out/"+name), textOf(t, "back/tdm.bin")), name) // too long to print
		succeed(t, "score", "out/"+name, "--tdm", "back/tdm.bin", "--strict")
	}
}

func TestNoSlipOrGapOnEitherChannelPutsAWrongValueInARow(t *testing.T) {
	runTDMModes(t)
	succeed(t, "decode", "out/ehr.bin", "-o", "truth", "--only", "csv")
	truth := engineeringRows(t, "truth")
	random, seeds := rand.New(rand.NewPCG(1, 1)), 60
	if testing.Short() {
		seeds = 4
	}
	for seed := range seeds {
		args := []string{"channel", "out", "-o", "rough.soft", "--skip", fmt.Sprint(random.IntN(3000))}
		if seed%2 == 1 {
			args = append(args, "--low-rate")
		}
		for i := range 5 {
			event := [][2]string{{"--drop", "%d"}, {"--drop", "%d:16"}, {"--drop", "%d:2"}, {"--drop", "%d:4321"}, {"--double", "%d"}, {"--flip", "%d"}}[random.IntN(6)]
			args = append(args, event[0], fmt.Sprintf(event[1], 8000+16000*i+random.IntN(8000)))
		}
		succeed(t, args...)
		succeed(t, "decode", "rough.soft", "-o", "back", "--only", "tdm,csv")
		rows := engineeringRows(t, "back")
		assert.Greater(t, len(rows), 40, args)
		for clock, row := range rows {
			assert.Equal(t, truth[clock], row, "%s: the row at %s", args, clock)
		}
		got := execute(t, "score", "out", "--tdm", "back/tdm.bin", "--log", "rough.soft.log.json")
		assert.Zero(t, got.status, "%s\n%s%s", args, got.stdout, got.stderr)
	}
}

func TestInNoiseAClockIsRightOrMarked(t *testing.T) {
	testenv.Long(t)
	t.Chdir(t.TempDir())
	write(t, "s.toml", `duration = "6h"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "ESS"}]`)
	succeed(t, "run", "s.toml", "-o", "out")
	succeed(t, "decode", "out/tdm.bin", "-o", "truth")
	truth := engineeringRows(t, "truth")
	for _, ebn0 := range []string{"2.5", "3"} {
		succeed(t, "channel", "out", "-o", "noisy.soft", "--ebn0", ebn0)
		succeed(t, "decode", "noisy.soft", "-o", "back")
		rows := engineeringRows(t, "back")
		assert.Greater(t, len(rows), len(truth)*8/10, ebn0)
		assert.Contains(t, textOf(t, "back/eng.csv"), ",1,ENG,")
		for clock, row := range rows {
			require.Contains(t, truth, clock)
			assert.Equal(t, strings.Split(truth[clock], ",")[3:5], strings.Split(row, ",")[3:5], "the clock among the channels")
		}
		assert.Contains(t, succeed(t, "score", "out", "--tdm", "back/tdm.bin", "--log", "noisy.soft.log.json"), " noisy")
	}
}

func TestScoreFailsATDMDecoderThatPassesOnACutFrameOrAWrongBit(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.toml", `duration = "3m"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "ESS"}, {at = "60s", op = "reset"}]`)
	succeed(t, "run", "s.toml", "-o", "out")
	sent := textOf(t, "out/tdm.bin")
	for output, want := range map[string]string{
		sent:                             "PASS: 2 of 2 TDM frames right",
		sent[:200]:                       "PASS: 2 of 2 TDM frames right",
		sent[:300]:                       "likely cause: cut-frame",
		sent[100:200]:                    "lost: ENG frame 04000000:20:0:0",
		sent[:109] + "\x33" + sent[110:]: "mod91 is 51, not 50",
	} {
		write(t, "mine.bin", output)
		got := execute(t, "score", "out", "--tdm", "mine.bin")
		assert.Contains(t, got.stdout, want)
		assert.Equal(t, strings.HasPrefix(want, "PASS"), got.status == 0, want)
	}
	succeed(t, "run", "one-picture", "-o", "out", "--duration", "10m")
	assert.Equal(t, 2, execute(t, "score", "out", "--tdm", os.DevNull).status, "there is nothing to test")
}

func TestNoCommandShowsKPRAsTheEndOfACutFrame(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "s.toml", `duration = "3m"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "ESS"}, {at = "60s", op = "reset"}]`)
	succeed(t, "run", "s.toml", "-o", "out")
	const warning = "nothing is taken from 1 TDM frame that a change of mode or a gap may have cut short, the first at 04000000:80:0:0"
	assert.Contains(t, execute(t, "decode", "out/symbols.bin", "-o", "back").stderr, warning)
	assert.ElementsMatch(t, []string{"04000000:20:0:0", "04000000:50:0:0"}, slices.Collect(maps.Keys(engineeringRows(t, "back"))))
	listing := succeed(t, "inspect", "out/tdm.bin", "--full")
	assert.Contains(t, listing, "04000000:80:0:0 PROBLEM: cut short: 33 of 100 bytes")
	capture := execute(t, "export", "pcap", "out", "--layer", "tdm")
	assert.Contains(t, capture.stderr, warning)
	assert.NotContains(t, capture.stdout, "\xAA\xAA\xAA")
}

func TestDecodePassesTheCasesOfTDM(t *testing.T) {
	t.Setenv("DECODER", program(t))
	for _, from := range []string{"symbols", "tdm"} {
		succeed(t, "conform", "--exec", `"$DECODER" decode {in} -o {out}`, "--from", from, "--to", "tdm", "--jobs", "2")
	}
}
