package live

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/export/stream"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

// twoRates starts at a 128-second tick. It sends 160 bps for 256 s, then 40 bps.
const twoRates = `
start = "1/04000128:00:0:0"
duration = "10m"
command = [{at = "0s", op = "6TMCHG", mode = "GL8"}, {at = "200s", op = "6TMCHG", mode = "AL4"}]`

const engineering = `
duration = "5m"
command = [{at = "0s", op = "6TMCHG", mode = "ELS"}]`

func parse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	source, err := config.NewSource("test.toml", ".", text)
	require.NoError(t, err)
	s, err := scenario.Of(source.Resolve())
	require.NoError(t, err)
	return s
}

// truth runs a scenario in one go, and returns its symbols.
func truth(t *testing.T, s *scenario.Scenario) []byte {
	t.Helper()
	var symbols []byte
	r, err := sim.Run(t.Context(), s, sim.Options{Observers: []trace.Observer{{
		Symbols: func(_ sclk.Time, b []byte) { symbols = append(symbols, b...) },
	}}})
	require.NoError(t, err)
	require.False(t, slices.ContainsFunc(r.Findings, func(f trace.Finding) bool { return f.Refused }), "%v", r.Findings)
	return symbols
}

func toStdout(w io.Writer, l layer.Layer, speed Speed) Options {
	return Options{
		Layer: l, Format: symbol.Packed, Speed: speed, To: []stream.Destination{{Scheme: stream.Stdout}},
		Stdout: w, Answers: io.Discard, Log: zap.NewNop(),
	}
}

// stopwatch notes how much had come at the time of each write.
type stopwatch struct {
	start time.Time
	times []time.Duration
	sizes []int
	data  []byte
	delay time.Duration
}

func (s *stopwatch) Write(b []byte) (int, error) {
	s.data = append(s.data, b...)
	s.times, s.sizes = append(s.times, time.Since(s.start)), append(s.sizes, len(s.data))
	time.Sleep(s.delay)
	return len(b), nil
}

func TestSymbolsKeepThePaceOfTheDownlinkAcrossARateChange(t *testing.T) {
	s := parse(t, twoRates)
	for _, speed := range []Speed{0.9, 7.3, 1000} {
		synctest.Test(t, func(t *testing.T) {
			out := &stopwatch{start: time.Now()}
			_, err := Run(t.Context(), s, toStdout(out, layer.Symbols, speed))
			require.NoError(t, err)
			require.Equal(t, truth(t, s), out.data)
			for i, size := range out.sizes {
				seconds := min(float64(size), 256*80)/80 + max(float64(size)-256*80, 0)/20
				late := out.times[i].Seconds() - seconds/float64(speed)
				if late < -1e-6 || late > max(0.010, 0.05/float64(speed)) {
					require.Failf(t, "off the pace", "at speed %g, byte %d is %g s late", speed, size, late)
				}
			}
			assert.Greater(t, len(out.times), 50)
		})
	}
}

func TestThePaceDoesNotDriftOverAMonth(t *testing.T) {
	s := parse(t, `duration = "30d"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "AL4"}]`)
	synctest.Test(t, func(t *testing.T) {
		const speed = 7001
		out := &stopwatch{start: time.Now(), delay: 3 * time.Millisecond}
		_, err := Run(t.Context(), s, toStdout(out, layer.Frames, speed))
		require.NoError(t, err)
		require.Len(t, out.times, 6329)
		for i, at := range out.times {
			require.InDelta(t, float64(i+1)*409.6/speed+0.005, at.Seconds(), 0.00501, "frame %d", i)
		}
	})
}

func TestAStreamThatWasHeldUpCatchesUp(t *testing.T) {
	s := parse(t, twoRates)
	synctest.Test(t, func(t *testing.T) {
		out := &stopwatch{start: time.Now()}
		o := toStdout(out, layer.Frames, 1)
		o.Commands, o.Answers = typist(50*time.Second, "nonsense"), &stopwatch{delay: time.Minute}
		_, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		assert.InDelta(t, 110, (out.times[0] - scriptPause).Seconds(), 0.01)
		assert.InDelta(t, 204.8, (out.times[1] - scriptPause).Seconds(), 0.01)
	})
}

func TestFlatOutWaitsForASlowReader(t *testing.T) {
	s := parse(t, strings.Replace(twoRates, "10m", "10h", 1))
	synctest.Test(t, func(t *testing.T) {
		out := &stopwatch{delay: time.Minute}
		o := toStdout(out, layer.Symbols, FlatOut)
		o.Format = symbol.F32
		r, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		require.Greater(t, len(out.data), 16<<20, "more than a client may fall behind")
		assert.Equal(t, []stream.Client{{Name: "standard output", Sent: int64(8 * len(truth(t, s)))}}, r.Clients)
		assert.Len(t, out.data, 32*len(truth(t, s)))
	})
}

// typist types a line after each pause, from the time that the clock starts.
func typist(pause time.Duration, lines ...string) io.Reader {
	r, w := io.Pipe()
	go func() {
		defer w.Close()
		time.Sleep(scriptPause)
		for _, line := range lines {
			time.Sleep(pause)
			fmt.Fprintln(w, line)
		}
	}()
	return r
}

// replay runs what a stream has saved, from its text.
func replay(t *testing.T, r *Result) []byte {
	t.Helper()
	return truth(t, parse(t, string(seal.In[config.Scenario](*r.Scenario).AppendTOML(nil, "."))))
}

func TestEveryCommandIsAnsweredAndTheSavedScenarioGivesTheSameBytes(t *testing.T) {
	s := parse(t, twoRates)
	synctest.Test(t, func(t *testing.T) {
		var out, answers bytes.Buffer
		o := toStdout(&out, layer.Symbols, 1)
		o.Answers, o.Commands = &answers, typist(10*time.Second+time.Millisecond,
			"record format=LPW", "slew track=2 tic=5", "6TMCHG mode=GL9", "# a remark", "stop at=+1m", "reset at=9m",
			"reset at=1d", strings.Repeat("stop ", 9000), "QUIT")
		r, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		assert.Regexp(t, `^accepted: 04000128:15:0:0 record format=LPW
refused: 04000128:30:0:0 slew tic=5 track=2: .*GLL-3-280 §3.10.1\)
refused: .*"GL9".*did you mean.*
scheduled: 04000129:74:0:0 stop
scheduled: 04000136:82:0:0 reset
refused: \S+ is after the end of the run, 04000137:81:0:0
refused: the line is longer than the limit of 4096 bytes
accepted: quit
refused: 04000129:74:0:0 stop: the run has ended
refused: 04000136:82:0:0 reset: the run has ended
$`, answers.String())
		assert.Equal(t, 1, r.Live)
		assert.Equal(t, 90*sclk.Second, r.Scenario.Duration.Rounded())
		assert.Equal(t, replay(t, r), out.Bytes())
	})
}

func TestRandomLiveCommandsAreReproducedExactly(t *testing.T) {
	lines := []string{
		"6TMCHG mode=GL8", "6TMCHG mode=AL4", "6TMCHG mode=ELS", "6TMCHG mode=KPR", "record format=LPW for=2m", "record format=IM8 for=20s",
		"stop", "playback packets=SSI1,MAG2", "pause", "resume", "bdt", "flush", "deselect sources=MAG,PLS", "select sources=MAG at=+3m",
		"reset", "modulation channel=high on=false", "modulation channel=high on=true", "rrcc frames=4", "map cmi=1",
	}
	s := parse(t, `duration = "3h"
command = [{at = "0s", op = "6TMCHG", mode = "GL8"}, {at = "1h", op = "record", format = "LPW", for = "1m"}, {at = "2h", op = "bdt"}]`)
	for seed := range uint64(12) {
		if testing.Short() && seed > 1 {
			break
		}
		synctest.Test(t, func(t *testing.T) {
			random, typed := rand.New(rand.NewPCG(seed, 0)), make([]string, 25)
			for i := range typed {
				typed[i] = lines[random.IntN(len(lines))]
			}
			var out bytes.Buffer
			o := toStdout(&out, layer.Symbols, Speed(300+random.IntN(99)))
			o.Commands = typist(time.Second, typed...)
			r, err := Run(t.Context(), s, o)
			require.NoError(t, err)
			assert.Greater(t, r.Live, 10)
			assert.True(t, bytes.Equal(replay(t, r), out.Bytes()), "seed %d", seed)
			assert.False(t, bytes.Equal(truth(t, s), out.Bytes()))
		})
	}
}

func TestAScenariosCommandThatALiveOneBlocksIsReportedAndLeftOut(t *testing.T) {
	s := parse(t, `duration = "5m"
command = [{at = "0s", op = "6TMCHG", mode = "GL8"}, {at = "2m", op = "slew", track = 2, tic = 5}]`)
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		core, logs := observer.New(zap.WarnLevel)
		o := toStdout(&out, layer.Symbols, FlatOut)
		o.Commands, o.Log = strings.NewReader("record format=LPW"), zap.New(core)
		r, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		assert.Equal(t, 1, logs.FilterMessageSnippet("test.toml:2: slew tic=5 track=2 is refused").Len())
		assert.Equal(t, replay(t, r), out.Bytes())
	})
}

func TestAScriptIsReadBeforeTheClockStartsHoweverItWasSaved(t *testing.T) {
	s := parse(t, engineering)
	for _, script := range []string{
		"6TMCHG mode=GL8 at=1m\n", "\uFEFF6tmchg Mode = gl8 at=1m \r\n\r\n", "# old Mac\r6TMCHG mode=GL8 at=1m\r",
		`{op = "6TMCHG", mode = "GL8", at = "1m"}`,
	} {
		var answers strings.Builder
		o := toStdout(io.Discard, layer.Frames, FlatOut)
		o.Commands, o.Answers = strings.NewReader(script), &answers
		synctest.Test(t, func(t *testing.T) {
			_, err := Run(t.Context(), s, o)
			require.NoError(t, err)
		})
		assert.Equal(t, "scheduled: 04000000:90:0:0 6TMCHG mode=GL8\naccepted: 04000000:90:0:0 6TMCHG mode=GL8\n",
			strings.ReplaceAll(answers.String(), " channel=high", ""))
	}
}

func TestAnInterruptedStreamFinishesItsFrameAtOnceAndCanBeSaved(t *testing.T) {
	s := parse(t, twoRates)
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(30*time.Second, cancel)
		out := &stopwatch{start: time.Now()}
		r, err := Run(ctx, s, toStdout(out, layer.Symbols, 1))
		assert.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, 30*time.Second, time.Since(out.start))
		assert.Len(t, out.data, 8192)
		assert.Equal(t, replay(t, r), out.data)
	})
}

func TestAClosedPipeEndsTheStream(t *testing.T) {
	s := parse(t, twoRates)
	synctest.Test(t, func(t *testing.T) {
		reader, w := io.Pipe()
		require.NoError(t, reader.Close())
		r, err := Run(t.Context(), s, toStdout(w, layer.Frames, 1))
		assert.ErrorIs(t, err, errDeserted)
		assert.Equal(t, []stream.Client{{Name: "standard output", Missed: 2}}, r.Clients)
	})
}

func TestSpeedsAreMultiplesOrMax(t *testing.T) {
	for text, want := range map[string]Speed{"1": 1, "0.25": 0.25, "60X": 60, " Max": FlatOut, "0": FlatOut} {
		got, err := ParseSpeed(text)
		assert.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "-1", "1,5", "fast", "nan", "inf", "1e-9"} {
		_, err := ParseSpeed(text)
		assert.ErrorContains(t, err, "neither max nor a multiple", text)
	}
}

func TestEveryLineOfASlowScriptIsAnsweredAtAnySpeed(t *testing.T) {
	s := parse(t, engineering)
	for pause, want := range map[time.Duration]string{
		500 * time.Millisecond: `^scheduled: .*\nscheduled: .*\naccepted: .*\naccepted: .*\n$`,
		4 * time.Second:        `^refused: the run has ended\nrefused: the run has ended\n$`,
	} {
		synctest.Test(t, func(t *testing.T) {
			var answers strings.Builder
			o := toStdout(io.Discard, layer.Frames, FlatOut)
			o.Commands, o.Script, o.Answers = typist(pause, "6TMCHG mode=GL8 at=1m", "flush at=2m"), true, &answers
			_, err := Run(t.Context(), s, o)
			require.NoError(t, err)
			assert.Regexp(t, want, answers.String())
		})
	}
}

func TestAPipeThatNobodyClosesDoesNotHoldAStreamForEver(t *testing.T) {
	s := parse(t, engineering)
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		core, logs := observer.New(zap.WarnLevel)
		o, start := toStdout(io.Discard, layer.Frames, FlatOut), time.Now()
		o.Commands, o.Script, o.Log = r, true, zap.New(core)
		_, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		assert.Equal(t, flatOutPause+lastPause, time.Since(start))
		assert.Equal(t, 1, logs.FilterMessageSnippet("still open").Len())
	})
}

func TestARefusedCommandLeavesItsNameFree(t *testing.T) {
	s := parse(t, twoRates)
	synctest.Test(t, func(t *testing.T) {
		var answers strings.Builder
		o := toStdout(io.Discard, layer.Frames, 1)
		o.Answers, o.Commands = &answers, typist(10*time.Second,
			"record format=LPW", "slew track=2 tic=5 name=a", "slew track=2 tic=5 name=b at=+1s", "flush name=a", "stop name=b", "flush name=a")
		_, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		assert.Regexp(t, `^accepted: .*\nrefused: .*\nscheduled: .*\nrefused: .*\naccepted: .*\naccepted: .*\nrefused: .*already`, answers.String())
	})
}

func TestASessionWithMessagesAndResetsIsSavedWithTheSameBytes(t *testing.T) {
	// The live recording makes the spacecraft refuse the slew, whose slot stays active until then all the same.
	s := parse(t, `duration = "2h"
command = [{at = "0s", op = "6TMCHG", mode = "BA6"}]
message = [{at = "1m", type = "dac", command = [{at = "20m", op = "slew", track = 2}, {at = "3h", op = "stop"}]}, {at = "3h"}]`)
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		o := toStdout(&out, layer.Symbols, FlatOut)
		o.Commands = strings.NewReader(`record format=LPW at=19m for=2m
message at=25m fault=uncorrectable command=[{op="flush"}]
message at=25m type=sequence number=9 command=[{at="+5m", op="reset", kind="transitory"}]
reset kind=memory-loss at=1h
release at=70m`)
		r, err := Run(t.Context(), s, o)
		require.NoError(t, err)
		assert.Len(t, r.Scenario.Messages, 6)
		assert.Equal(t, replay(t, r), out.Bytes())
	})
}
