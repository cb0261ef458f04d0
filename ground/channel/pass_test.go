package channel

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// A check value of the link: at this time DSS-43 has a light time of 2,995.0 s and a range rate of -11.797 km/s.
var midnight = time.Date(1997, 2, 20, 0, 0, 0, 0, time.UTC)

// listened is a run that starts an hour before midnight, at 160 symbols a second and from 1,280 s on at 80.
// Its passes are given as minutes after midnight.
func listened(t *testing.T, passes ...[2]time.Duration) Source {
	t.Helper()
	source := runLink(t, 2_000_000,
		manifest.Stretch{Code: manifest.PacketCode, Rate: 40},
		manifest.Stretch{FirstSymbol: 204_800, Code: manifest.PacketCode, Rate: 20, SCLK: seconds(1280)},
	)
	line := source.run
	line.sha256, line.utc, line.earth = "1234", midnight.Add(-time.Hour), &earth.Earth{Budget: link.DefaultBudget()}
	clock := func(t sclk.Time) time.Time { return line.utc.Add(durationOf(t.Sub(line.start))) }
	for _, p := range passes {
		pass := link.Pass{Station: link.Station{Antenna: "DSS-43"}, From: midnight.Add(p[0] * time.Minute), To: midnight.Add(p[1] * time.Minute)}
		require.NoError(t, line.earth.Add(pass, 0, clock, line.start))
	}
	return source
}

func recordPass(t *testing.T, source Source, o Options, src io.Reader) (data []byte, m metadata, l *Log) {
	t.Helper()
	c, err := New(source, o)
	require.NoError(t, err)
	var samples, meta bytes.Buffer
	l, err = c.Record(t.Context(), &samples, &meta, src)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(meta.Bytes(), &m))
	return samples.Bytes(), m, l
}

func TestAPassHoldsWhatArrivesInItUnderTheNoiseOfItsElevationAndRate(t *testing.T) {
	source, packed := listened(t, [2]time.Duration{0, 360}), randomBytes(250_000)
	data, m, l := recordPass(t, source, Options{Format: SigMF, Pass: 1}, bytes.NewReader(packed))
	first := int(l.levels[0].Symbol)
	assert.InDelta(t, (3600-2995)*160, first, 5*160, "the signal is a light time old")
	assert.WithinDuration(t, midnight, m.Captures[0].Datetime, time.Second/160)
	assert.Equal(t, "DSS-43", m.Global.Station)

	samples := floats(data)
	var levels []float64
	for _, c := range []int{0, 1, len(m.Captures) / 2, len(m.Captures) - 2} {
		capture := m.Captures[c]
		conditions, err := link.DefaultBudget().At(link.Station{Antenna: "DSS-43"}, capture.Datetime.Add(5*time.Minute))
		require.NoError(t, err)
		part := samples[capture.Start:m.Captures[c+1].Start]
		mean, sigma := measure(part, packed, first+int(capture.Start))
		levels = append(levels, 10*math.Log10(mean*mean/(2*sigma*sigma)))
		assert.InDelta(t, conditions.PtN0-10*math.Log10(float64(capture.SymbolRate)), levels[len(levels)-1], 0.3, "capture %d", c)
	}
	assert.Greater(t, levels[2], levels[0]+2.5, "the rate has halved")
	assert.Less(t, levels[3], levels[2]-1, "Jupiter is setting")

	piped, _, _ := recordPass(t, source, Options{Format: SigMF, Pass: 1}, bytes.NewBuffer(packed))
	assert.True(t, bytes.Equal(data, piped), "a source that cannot seek gives the same")
}

func TestEachPassHasItsOwnNoise(t *testing.T) {
	source, packed := listened(t, [2]time.Duration{0, 5}, [2]time.Duration{0, 5}), make([]byte, 250_000)
	a, _, _ := recordPass(t, source, Options{Format: F32, Pass: 1}, bytes.NewReader(packed))
	b, _, _ := recordPass(t, source, Options{Format: F32, Pass: 2}, bytes.NewReader(packed))
	x, y, product := floats(a), floats(b), 0.0
	require.Len(t, y, len(x))
	for i := range x {
		product += (x[i] + 1) * (y[i] + 1)
	}
	assert.InDelta(t, 0, product/float64(len(x)), 0.05)
}

// tone returns the frequency, near a guess, at which some seconds of samples are strongest.
func tone(parts []float64, rate, from, seconds, guess, within float64) (best float64) {
	most := 0.0
	for f := guess - within; f < guess+within; f += 0.2 / seconds {
		var sum complex128
		turn, step := complex(1, 0), cmplx.Rect(1, -2*math.Pi*f/rate)
		for i := int(from * rate); i < int((from+seconds)*rate); i++ {
			sum, turn = sum+complex(parts[2*i], parts[2*i+1])*turn, turn*step
		}
		if cmplx.Abs(sum) > most {
			best, most = f, cmplx.Abs(sum)
		}
	}
	return best
}

func TestIQOfAPassHasTheDopplerShiftOnCarrierAndSymbols(t *testing.T) {
	const rate = 1000
	source := listened(t, [2]time.Duration{0, 10})
	data, m, l := recordPass(t, source, Options{Format: IQ, Pass: 1, Carrier: Carrier{SampleRate: rate}}, bytes.NewReader(make([]byte, 250_000)))
	arrives := func(second float64) float64 {
		return m.Captures[0].Frequency + tone(floats(data), rate, second, 2, 0, 200)
	}
	assert.InDelta(t, 2295e6*(1+11.797/299_792.458), arrives(0), 400, "within the link's 0.05 km/s")
	for _, second := range []time.Duration{0, 200, 590} {
		c, err := link.DefaultBudget().At(link.Station{Antenna: "DSS-43"}, midnight.Add((second+1)*time.Second))
		require.NoError(t, err)
		assert.InDelta(t, 2295e6*(1-c.RangeRate/299_792.458), arrives(float64(second)), 0.3)
	}
	assert.InDelta(t, -11.77/299_792.458, float64(l.OutputSamples)/rate/(float64(l.OutputSymbols)/160)-1, 2e-6, "the symbols come faster")

	_, err := New(listened(t, [2]time.Duration{0, 360}), Options{Format: IQ, Pass: 1, Carrier: Carrier{SampleRate: rate}})
	assert.ErrorContains(t, err, "is too low")
}

func TestDriftAndClockErrorAreOfTheStatedSize(t *testing.T) {
	const rate = 4000
	o := Options{Format: IQ, Carrier: Carrier{SampleRate: rate, Subcarrier: 1000, Offset: 20, Drift: -0.5, ClockError: 5000}}
	data, l := transmit(t, plain, o, make([]byte, 8000))
	assert.InDelta(t, 100*rate*1.005, l.OutputSamples, 1)
	parts, power := floats(data), 0.0
	for _, second := range []float64{0, 96} {
		upper, lower := tone(parts, rate, second, 2, 1000, 50), tone(parts, rate, second, 2, -1000, 50)
		assert.InDelta(t, 20-0.5*(second+1), (upper+lower)/2, 0.1)
		assert.InDelta(t, 1000/1.005, (upper-lower)/2, 0.1)
	}
	for _, x := range parts {
		power += x * x
	}
	assert.InDelta(t, 1, power/float64(l.OutputSamples), 0.001, "the filtered subcarrier has all the power")
}

func TestLogsOfPassesJudgeAFrameByItsBestRecording(t *testing.T) {
	// From 00:15 a frame lasts 819 s. The first two passes overlap by more than that, the last two by less.
	source, dir := listened(t, [2]time.Duration{15, 60}, [2]time.Duration{40, 90}, [2]time.Duration{89, 120}), t.TempDir()
	var logs []*Log
	for i, name := range []string{"a", "b", "c"} {
		_, _, l := recordPass(t, source, Options{Format: I8, Pass: i + 1}, bytes.NewReader(make([]byte, 250_000)))
		var text bytes.Buffer
		require.NoError(t, l.Write(&text))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name+LogSuffix), text.Bytes(), 0o666))
		logs = append(logs, l)
	}
	all, err := ReadLog(dir)
	require.NoError(t, err)
	assert.False(t, all.Contradicts(2_000_000, "1234"))
	assert.True(t, all.Contradicts(2_000_000, "5678"))

	assert.Equal(t, Outlook{Impossible, "no station records it"}, all.Judge(0))
	acrossFirstEnd := logs[0].InputSymbols - frame.Symbols/2
	assert.Equal(t, Impossible, logs[0].Judge(acrossFirstEnd).Chance)
	assert.Equal(t, Clear, all.Judge(acrossFirstEnd).Chance)
	assert.Equal(t, Damaged, all.Judge(logs[1].InputSymbols-frame.Symbols/2).Chance, "two halves may be joined")
	assert.Equal(t, Impossible, all.Judge(logs[2].InputSymbols-frame.Symbols/2).Chance)

	other := bytes.ReplaceAll([]byte(sampleLog), []byte(`"seed"`), []byte(`"input_sha256": "5678", "seed"`))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "d"+LogSuffix), other, 0o666))
	_, err = ReadLog(dir)
	assert.ErrorContains(t, err, "another run")
	_, err = ReadLog(t.TempDir())
	assert.ErrorContains(t, err, "holds no log")
}

func TestAFrameThatIsTooFastForThePassIsImpossible(t *testing.T) {
	source := listened(t, [2]time.Duration{0, 10})
	source.run.stretches = []manifest.Stretch{{Code: manifest.PacketCode, Rate: 160, SCLK: source.run.start}}
	source.run.earth.EIRP -= 3
	_, _, l := recordPass(t, source, Options{Format: I8, Pass: 1}, bytes.NewReader(make([]byte, 250_000)))
	got := l.Judge(l.levels[0].Symbol)
	assert.Equal(t, Impossible, got.Chance)
	assert.Contains(t, got.Cause, "DSS-43: noise at an Eb/N0 of -")
}
