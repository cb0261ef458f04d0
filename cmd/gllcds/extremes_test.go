package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

var extremes = flag.Uint64("extremes", 12, "how many scenarios of extreme values to run")

func oneOf[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func extremeCommand(r *rand.Rand) string {
	edge := func(low, high int) int { return oneOf(r, low, high, low+r.IntN(high-low+1)) }
	search := fmt.Sprintf("first_line=%d, skip=%d, read=%d, run=%d, high=%d, dark=%d, %s", edge(1, 800), edge(0, 30), edge(1, 800), edge(1, 9), edge(0, 255), edge(0, 255),
		oneOf(r, "find_stars=5", fmt.Sprintf("stars=[{line=%d, sample=%d, lines=2, samples=253}]", edge(0, 799), edge(-799, 799))))
	names := []string{"BDT"}
	for _, t := range packet.Types {
		switch {
		case t.Class != packet.Playback:
		case t.Plain == nil:
			names = append(names, t.String())
		case r.IntN(2) == 0:
			names[slices.Index(names, t.Plain.String())] = t.String()
		}
	}
	line, sample := edge(1, 800), edge(1, 800)
	playback := fmt.Sprintf("'playback', packets='%s', q=%d, every=%d, rti_mask_up=%d, rti_mask_down=%d, detectors=[%d], crop={line=%d, sample=%d, lines=%d, samples=%d}, truth_window={line=%d, sample=%d}, %s",
		strings.Join(names, ","), edge(1, 255), edge(1, 15), edge(0, 31), edge(0, 31), edge(1, 17), line, sample, edge(1, 801-line), edge(1, 801-sample), edge(1, 705), edge(1, 705), search)
	record := fmt.Sprintf("'record', format='%s', for='%s'", oneOf(r, tdm.Recordable[1:]...), oneOf(r, "0.001s", "5mf", "20mf"))
	packets := fmt.Sprintf("'6TMCHG', mode='%s'", oneOf(r, mode.PacketModes...))
	return oneOf(r, record, record, record, playback, playback, packets, packets, "'opnav', "+search,
		fmt.Sprintf("'6TMCHG', mode='%s'", oneOf(r, mode.TDMModes...)), fmt.Sprintf("'record', format='%s'", oneOf(r, tdm.BPT, tdm.LPW)),
		fmt.Sprintf("'slew', track=%d, tic=%d", edge(1, 4), edge(0, 7)), fmt.Sprintf("'modulation', on=%t", r.IntN(3) > 0),
		fmt.Sprintf("'%s', sources='%s'", oneOf(r, "select", "deselect"), oneOf(r, command.Selectable...)),
		"'"+oneOf(r, "stop", "pause", "resume", "bdt", "flush", "reset")+"'", "'"+oneOf(r, "stop", "resume", "bdt")+"'", "'rrcc', frames=31", "'6UVRT', source='UVS'")
}

// Values at the ends of their ranges, crowded commands and a spacecraft too small for its work must still give a run that decodes.
func TestScenariosOfExtremeValuesRunAndDecode(t *testing.T) {
	testenv.Long(t)
	seeds, compared := *extremes, uint64(0)
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Chdir(t.TempDir())
			r := rand.New(rand.NewPCG(seed, 8))
			lines := []string{"command = ["}
			for range 60 {
				lines = append(lines, fmt.Sprintf("{at='+%s', op=%s},", oneOf(r, "0s", "0.01s", "1mf", "13mf", "128s", "5m"), extremeCommand(r)))
			}
			lines = append(lines, "]", fmt.Sprintf("duration='%s'\nstart='%s'", oneOf(r, "0.1s", "30m", "3h"), oneOf(r, "0:0", "16777210:90", "1048575:1")),
				fmt.Sprintf("[spacecraft]\npriority_vcdus=%d\nmulti_use_vcdus=%d\ntape_bits=%d\nlow_water_percent=0\nhigh_water_percent=%d",
					oneOf(r, 1, 8), oneOf(r, 1, 5, 160), oneOf(r, 1_000_000, 20_000_000), oneOf(r, 1, 100)))
			for _, key := range []string{"run_up_slow", "run_up_middle", "run_up_fast", "run_down_slow", "run_down_fast"} {
				lines = append(lines, fmt.Sprintf("%s='%s'", key, oneOf(r, "0s", "0s", "60s")))
			}
			// Take out what is refused, one at a time, since each changes what follows.
			for {
				write(t, "s.toml", strings.Join(lines, "\n"))
				checked := execute(t, "check", "s.toml", "--json")
				var v verdict
				require.NoError(t, json.Unmarshal([]byte(checked.stdout), &v), checked.stderr)
				i := slices.IndexFunc(v.Findings, func(f trace.Finding) bool { return f.Refused })
				if i < 0 {
					break
				}
				lines[v.Findings[i].Line-1] = ""
			}
			succeed(t, "run", "s.toml", "-o", "out", "--with", "tape")
			if textOf(t, "out/frames.bin") == "" {
				require.Empty(t, textOf(t, "out/packets.bin"))
				t.Skip("the scenario runs, but sends no transfer frame to decode")
			}
			succeed(t, "decode", "out/symbols.bin", "-o", "back")
			assertSameFile(t, "out/packets.bin", "back/packets.bin")
			compared++
		})
	}
	// A third of them last a tenth of a second, and others spend their time in TDM modes.
	require.GreaterOrEqual(t, 3*compared, seeds, "too few of the scenarios send a frame")
}
