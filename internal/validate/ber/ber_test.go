package ber

import (
	"bytes"
	"context"
	"image/png"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/internal/testing/target"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

var whole = Shard{[]int{1}, 1}

func measure(tb testing.TB, o Options) []Point {
	tb.Helper()
	if o.Decoder != Viterbi7 && viterbi.Kernel() == "Go" {
		tb.Skip("too slow without a vector kernel")
	}
	points, err := Measure(tb.Context(), o)
	require.NoError(tb, err)
	return points
}

func TestNoFrameIsLostAtHalfADecibelAndAllAreFarBelow(t *testing.T) {
	testenv.Long(t)
	points := measure(t, Options{Decoder: Full, Levels: []Level{-1000, 500}, Frames: 27, Shard: whole})
	assert.Equal(t, Counts{Frames: 27, Lost: 27}, points[0].Counts)
	assert.Equal(t, Counts{Frames: 27}, points[1].Counts)
}

// The rates are the design's figures for Viterbi alone, per bit into the encoder. They were simulated apart from this code, so they
// check its level of noise and its counting, within their own sampling error. codec/viterbi holds the decoder against a textbook one.
func TestViterbiAloneHasTheRatesOfAnIdealDecoder(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct {
		decoder Decoder
		level   Level
		frames  int64
		rate    float64
	}{
		{Viterbi14, 0, 25, 3.3e-2}, {Viterbi14, 500, 50, 7.4e-3}, {Viterbi14, 1000, 100, 1.5e-3},
		{Viterbi7, 2000, 50, 5.1e-3}, {Viterbi7, 3000, 200, 3.7e-4}, {Viterbi7, 4000, 1000, 1.4e-5},
	} {
		t.Run(string(c.decoder)+" at "+c.level.String(), func(t *testing.T) {
			r := measure(t, Options{Decoder: c.decoder, Levels: []Level{c.level}, Frames: c.frames, Shard: whole})[0].BER()
			assert.Less(t, r.Low, 1.05*c.rate)
			assert.Greater(t, r.High, 0.95*c.rate)
			assert.Less(t, r.High, 2.5*r.Low)
		})
	}
}

func csvOf(tb testing.TB, points []Point) string {
	tb.Helper()
	var text strings.Builder
	require.NoError(tb, WriteCSV(&text, points))
	return text.String()
}

func TestShardsMergeToTheResultOfOneMachine(t *testing.T) {
	o := Options{Decoder: Viterbi7, Levels: []Level{1500, 2000}, Frames: 60, Seed: 7, Shard: whole}
	want := csvOf(t, measure(t, o))
	var merged []Point
	for _, part := range []int{4, 2, 1, 3} {
		o.Shard, o.Threads = Shard{[]int{part}, 4}, part
		points, err := ParseCSV(csvOf(t, measure(t, o)))
		require.NoError(t, err)
		assert.Equal(t, o.Work(), points[0].Frames+points[1].Frames)
		merged, err = Merge(merged, points...)
		require.NoError(t, err)
	}
	assert.Equal(t, want, csvOf(t, merged))
}

func TestMergeNeverCountsAFrameTwice(t *testing.T) {
	first := Point{Decoder: Full, Level: 300, Seed: 1, Shard: Shard{[]int{1, 2}, 4}}
	for want, second := range map[string]Point{
		`full at 0.3 dB: shards "1+2 of 4" and "2 of 4" can hold the same frames`: {Full, 300, 1, Shard{[]int{2}, 4}, Counts{}},
		`"3 of 5" can hold`:    {Full, 300, 1, Shard{[]int{3}, 5}, Counts{}},
		"seeds 1 and 2 differ": {Full, 300, 2, Shard{[]int{3}, 4}, Counts{}},
	} {
		_, err := Merge(nil, first, second)
		assert.ErrorContains(t, err, want)
	}
}

func TestFrameIntervalsAreClopperAndPearsons(t *testing.T) {
	for counts, want := range map[Counts]Rate{
		{Frames: 10, Lost: 4, Wrong: 1}: {0.5, 0.18709, 0.81291},
		{Frames: 2000}:                  {0, 0, 0.00184},
		{Frames: 10, Lost: 10}:          {1, 0.69150, 1},
		{}:                              {0, 0, 1},
	} {
		got := counts.FER()
		assert.InDeltaSlice(t, []float64{want.Value, want.Low, want.High}, []float64{got.Value, got.Low, got.High}, 1e-5)
	}
}

func TestBitIntervalsCoverTheTruthThoughErrorsComeInBursts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, chance := range []float64{0.05, 0.9} {
		truth, covered := chance*20.5/frameBits, 0
		for range 400 {
			var c Counts
			for range 200 {
				var burst int64
				if random.Float64() < chance {
					burst = 1 + random.Int64N(40)
				}
				c.add(Counts{Frames: 1, Wrong: min(burst, 1), BitErrors: burst, BitErrorSquares: burst * burst})
			}
			if r := c.BER(); r.Low <= truth && truth <= r.High {
				covered++
			}
		}
		assert.InDelta(t, 382, covered, 13)
	}
}

func TestLevelsStepExactly(t *testing.T) {
	levels, err := ParseLevels("-0.1:0.3:0.1")
	require.NoError(t, err)
	assert.Equal(t, []Level{-100, 0, 100, 200, 300}, levels)
	for text, want := range map[string]string{
		"1:0:0.1": "FROM up to TO", "0:1": "FROM:TO:STEP", "0:1:0": "positive STEP", "NaN": "not a number",
		"0,5": "such as 0.5", "0.0001": "finer", "0:9:0.001": "limit is 1000",
	} {
		_, err := ParseLevels(text)
		assert.ErrorContains(t, err, want, text)
	}
	for _, text := range []string{"0/2", "3/2", "2", "1+1/2", "1/99999"} {
		_, err := ParseShard(text)
		assert.ErrorContains(t, err, "from 1 to N", text)
	}
}

const result = `decoder,ebn0_db,seed,shard,frames,lost,wrong,rescued,bit_errors,bit_error_squares,fer,fer_low,fer_high,ber,ber_low,ber_high
full,0.2,1,2 of 3,10,5,0,3,0,0,5.00e-01,1.87e-01,8.13e-01,0,0,2.61e-01
`

func TestAResultIsReadAsASpreadsheetSavesIt(t *testing.T) {
	for _, text := range []string{
		result,
		"My run\n\n" + strings.NewReplacer(",", ";", ".", ",").Replace(strings.ToUpper(result)) + ";;;\n",
		strings.ReplaceAll(result, ",", " \t "),
	} {
		points, err := ParseCSV(text)
		require.NoError(t, err)
		assert.Equal(t, result, csvOf(t, points))
	}
	for want, text := range map[string]string{
		"no row names the columns":      "a,b\n1,2\n",
		"no row of results":             strings.Split(result, "\n")[0],
		"line 2 is cut short":           result[:strings.Index(result, ",5.00e")],
		"line 2: its counts contradict": strings.Replace(result, ",10,5,", ",10,11,", 1),
		`frames "1E+01" is not a count`: strings.Replace(result, ",10,", ",1E+01,", 1),
	} {
		_, err := ParseCSV(text)
		assert.ErrorContains(t, err, want)
	}
}

func TestThePlotShowsRatesAndBounds(t *testing.T) {
	points := []Point{{Level: 100, Decoder: Full, Counts: Counts{Frames: 9, Lost: 2}}, {Level: 500, Decoder: Full, Counts: Counts{Frames: 9}}}
	var out bytes.Buffer
	require.NoError(t, WritePlot(&out, "svg", points))
	assert.Contains(t, out.String(), "frames lost or wrong")
	assert.Contains(t, out.String(), "no error seen")
	out.Reset()
	require.NoError(t, WritePlot(&out, "png", points[1:]))
	_, err := png.Decode(&out)
	assert.NoError(t, err)
}

func TestAnInterruptedMeasurementGivesNoPoints(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Measure(ctx, Options{Decoder: Viterbi7, Levels: []Level{0}, Frames: maxFrames, Shard: whole, Progress: func(int64) { cancel() }})
	assert.ErrorIs(t, err, context.Canceled)
}

func FuzzParseCSV(f *testing.F) {
	f.Add(result)
	f.Add(result + "viterbi7,2,1,1/1,50,0,50,0,4000,400000,,,,,,\n")
	f.Fuzz(func(t *testing.T, text string) {
		points, err := ParseCSV(text)
		if err != nil {
			return
		}
		again, err := ParseCSV(csvOf(t, points))
		require.NoError(t, err)
		for i, p := range points {
			require.Equal(t, p.Counts, again[i].Counts)
			for _, r := range []Rate{p.FER(), p.BER()} {
				require.True(t, 0 <= r.Low && r.Low <= r.Value && r.Value <= r.High && r.High <= 1, "%v", r)
			}
		}
	})
}

func BenchmarkTargetHalfADecibel(b *testing.B) {
	for b.Loop() {
		p := measure(b, Options{Decoder: Full, Levels: []Level{500}, Frames: 2000, Seed: 1, Shard: whole})[0]
		target.AtMost(b, "lost-of-2000", float64(p.Lost), 1)
		target.AtMost(b, "wrong", float64(p.Wrong), 0)
	}
}
