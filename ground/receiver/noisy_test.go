package receiver

import (
	"bytes"
	"flag"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func TestANoisyFrameDecodesOnEveryCPU(t *testing.T) {
	l := newLink(t, 1).sendFrames(1)
	got := receiveSoft(t, l.noisy(1))
	l.requireAll(t, got)
	assert.Equal(t, Summary{Format: "i8", Symbols: frame.Symbols, Frames: 1, Corrected: 1, SymbolErrors: 14871, ByteErrors: 50, Passes: 2, Gaps: []Gap{}}, got.Summary)
}

func TestFramesAreFoundAfterNoiseAtHalfADecibel(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	for phase := range 4 {
		l := newLink(t, uint64(phase)).sendFrames(4)
		soft := slices.Concat(l.noise(100_000+phase, 30), l.noisy(0.5), l.noise(70_000, 30))
		if phase%2 == 1 {
			flip(soft)
		}
		got := receiveSoft(t, soft)
		l.requireAll(t, got)
		assert.EqualValues(t, 100_000+phase, got.starts[0])
		assert.EqualValues(t, 4*(phase%2), got.Inverted)
		assert.InEpsilon(t, 0.242*4*frame.Symbols, got.SymbolErrors, 0.03)
	}
}

func TestTheOutputIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	l := newLink(t, 2).sendFrames(6)
	soft := slices.Delete(l.noisy(0.5), 200_000, 200_001)
	copy(soft[90_000:], l.noise(20_000, 30))
	one := receive(t, asBytes(soft), Options{Format: "i8", Threads: 1})
	assert.Equal(t, []int{0, 2, 3, 4, 5}, l.which(one))
	assert.Equal(t, one, receive(t, asBytes(soft), Options{Format: "i8", Threads: 5}))
}

var accidents = map[string]func(soft []int8, at int) []int8{
	"flip":          func(s []int8, at int) []int8 { flip(s[at:]); return s },
	"drop":          func(s []int8, at int) []int8 { return slices.Delete(s, at, at+1) },
	"double":        func(s []int8, at int) []int8 { return slices.Insert(s, at, s[at]) },
	"drop a bit":    func(s []int8, at int) []int8 { return slices.Delete(s, at, at+4) },
	"drop a row":    func(s []int8, at int) []int8 { return slices.Delete(s, at, at+256) },
	"repeat a row":  func(s []int8, at int) []int8 { return slices.Insert(s, at, slices.Clone(s[at-256:at])...) },
	"drop and flip": func(s []int8, at int) []int8 { flip(s[at:]); return slices.Delete(s, at, at+3) },
}

func TestAFrameSurvivesASlipOrAFlipAnywhereInside(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	for name, accident := range accidents {
		for i, at := range []int{0, 260, 700, 33_333, 64_500, 65_200} {
			l := newLink(t, uint64(at))
			l.sparse = i%3 == 0
			soft := l.sendFrames(3).soft()
			if i%2 == 1 {
				soft = l.noisy(1.5)
			}
			got := receiveSoft(t, accident(soft, frame.Symbols+at))
			if name == "drop a row" && (at == 0 || at > frame.Symbols-512) {
				// One is as if modulation had been off. In the other, the frame and its rotation fit equally well.
				assert.Subset(t, upTo(3), l.which(got))
				continue
			}
			l.requireAll(t, got, "%s at %d", name, at)
		}
	}
}

func TestALoneFrameIsRightOrDroppedWhateverHappensNearItsEnds(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	for name, accident := range accidents {
		for _, at := range []int{256, 290, 900, 64_100} {
			l := newLink(t, uint64(at)).sendFrames(1)
			assert.NotContains(t, l.which(receiveSoft(t, accident(l.soft(), at))), -1, "%s at %d", name, at)
		}
	}
}

func TestTheLastFrameSurvivesASlipWithNoMarkerAfterIt(t *testing.T) {
	needsViterbi(t)
	for _, name := range []string{"flip", "drop", "double"} {
		l := newLink(t, 3).sendFrames(2)
		got := receiveSoft(t, accidents[name](l.noisy(2), 100_000))
		l.requireAll(t, got, name)
		assert.EqualValues(t, 1, got.Spliced)
	}
}

func TestAnOutageLosesOnlyTheFramesThatItTouches(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	for _, sigma := range []float64{0, 30} {
		for _, ebn0 := range []float64{1, 12} {
			l := newLink(t, 4)
			l.sparse = true
			soft := l.sendFrames(6).noisy(ebn0)
			copy(soft[frame.Symbols+300:], l.noise(2*frame.Symbols+9000, sigma))
			got := receiveSoft(t, soft)
			assert.Equal(t, []int{0, 4, 5}, l.which(got))
			assert.Equal(t, []Gap{{FirstSymbol: frame.Symbols, Symbols: 3 * frame.Symbols, Lost: 3}}, got.Gaps)
			assert.Empty(t, got.tdm)
		}
	}
}

func TestErasuresBridgeAnOutageTooLongForErrorsAlone(t *testing.T) {
	needsViterbi(t)
	for _, sigma := range []float64{0, 8} {
		l := newLink(t, 5).sendFrames(1)
		soft := l.noisy(15)
		copy(soft[20_000:], l.noise(8*256, sigma))
		l.requireAll(t, receiveSoft(t, soft))
	}
}

// Six rows of garbage overload the words with ten parity bytes, and one such word in 140 then fits a wrong codeword.
func TestBurstsOfInterferenceNeverGiveAWrongFrame(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	l := newLink(t, 6).sendFrames(20)
	soft := l.soft()
	for i := range l.frames {
		copy(soft[i*frame.Symbols+l.random.IntN(60_000):], l.noise(1200+80*i, 1000))
	}
	got := l.which(receiveSoft(t, soft))
	assert.NotContains(t, got, -1)
	assert.Greater(t, len(got), 7)
}

var streams = flag.Int("streams", 8, "how many randomly damaged streams to decode")

func TestNoMixtureOfDamageGivesAWrongOrRepeatedFrame(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	names, decoded := slices.Sorted(maps.Keys(accidents)), 0
	for seed := range uint64(*streams) {
		l := newLink(t, seed)
		random := l.random
		l.sparse = random.IntN(3) == 0
		soft := l.sendFrames(1 + random.IntN(3)).noisy([]float64{0.5, 2, 6, 12, 50}[random.IntN(5)])
		for range 1 + random.IntN(3) {
			// The ends of a frame are where an accident can leave a wrong one that decodes.
			at := random.IntN(len(l.frames)+1)*frame.Symbols + []int{random.IntN(3600) - 1800, -random.IntN(frame.Symbols)}[random.IntN(4)/3]
			at = max(256, min(at, len(soft)-300))
			if random.IntN(3) == 0 {
				copy(soft[at:], l.noise(random.IntN(3000), []float64{0, 5, 30, 500}[random.IntN(4)]))
			} else {
				soft = accidents[names[random.IntN(len(names))]](soft, at)
			}
		}
		got := receiveSoft(t, soft)
		places := l.which(got)
		assert.NotContains(t, places, -1, "seed %d", seed)
		assert.IsIncreasing(t, places, "seed %d", seed)
		assert.Empty(t, got.tdm, "seed %d", seed)
		decoded += len(places)
	}
	assert.GreaterOrEqual(t, decoded, *streams)
}

func TestAFrameSurvivesASlipOfTwoThousandSymbols(t *testing.T) {
	needsViterbi(t)
	l := newLink(t, 1).sendFrames(2)
	l.requireAll(t, receiveSoft(t, slices.Delete(l.noisy(6), 30_000, 32_001)))
	l.requireAll(t, receiveSoft(t, slices.Insert(l.noisy(6), 30_000, l.noise(2001, 30)...)))
}

func TestNoiseAndDeadInputsGiveNothing(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	l := newLink(t, 7)
	for name, soft := range map[string][]int8{
		"noise": l.noise(1_000_000, 20), "hard noise": l.noise(1_000_000, 1e6), "silence": l.noise(200_000, 0),
		"stuck": slices.Repeat([]int8{100}, 200_000), "empty": nil,
	} {
		got := receiveSoft(t, soft)
		assert.Zero(t, got.Frames+got.TDMBytes+got.Lost, name)
		assert.Len(t, got.Warnings, 1, name)
	}
}

// A packet Eb/N0 of 9.6 dB is one of 6 dB for TDM.
func TestTheCodeMayChangeWithinANoisyStream(t *testing.T) {
	testenv.Long(t)
	needsViterbi(t)
	for seed := range uint64(4) {
		l := newLink(t, seed)
		l.sparse = seed < 2
		l.sendTDM(l.engineering(5)).sendFrames(2).code(l.next()[:1500]).sendTDM(l.engineering(3)).sendTDM(keepAlive(50)).sendFrames(1)
		soft := slices.Concat(l.noise(5000+int(seed), 20), l.noisy(9.6))
		if seed%2 == 1 {
			flip(soft)
		}
		got := receiveSoft(t, soft)
		assert.Equal(t, upTo(3), l.which(got))
		// Where the noise ends is known only to a few bytes.
		assert.True(t, bytes.HasSuffix(got.tdm, l.tdm[4:]), "seed %d", seed)
		assert.InDelta(t, len(l.tdm), len(got.tdm), 4)
		assert.EqualValues(t, 1, got.Cut)
	}
}

func TestWeakTDMComesThroughUnbroken(t *testing.T) {
	l := newLink(t, 8)
	l.sendTDM(l.engineering(300))
	got := receiveSoft(t, l.noisy(6.6)) // 3 dB for TDM
	require.EqualValues(t, len(l.tdm), got.TDMBytes)
	wrong := 0
	for i := range l.tdm {
		if got.tdm[i] != l.tdm[i] {
			wrong++
		}
	}
	assert.Less(t, wrong, len(l.tdm)/300)
}

func TestTDMIsFoundAgainAfterASlipOrAFlip(t *testing.T) {
	size := tdm.ENG.Size()
	for name, accident := range accidents {
		l := newLink(t, 9)
		l.sendTDM(l.engineering(9))
		got := receiveSoft(t, accident(l.soft(), 16*(4*size+50)+5)[3:])
		assert.True(t, bytes.Contains(got.tdm, l.tdm[size:4*size]), name)
		assert.True(t, bytes.HasSuffix(got.tdm, l.tdm[5*size:]), name)
	}
}

func TestUnframedTDMIsTakenFromTheFirstSymbol(t *testing.T) {
	testenv.Long(t)
	l := newLink(t, 10)
	l.sendTDM(make([]byte, 100)).sendTDM(keepAlive(100)).sendTDM(l.bytes(batchSymbols / 15))
	soft := l.soft()
	for i := 1000; i < len(soft); i += 9999 {
		soft[i] = -soft[i]
	}
	l.requireAll(t, receiveSoft(t, soft))
}

// FuzzDecode damages a real downlink, since random bytes alone would never reach a frame.
func FuzzDecode(f *testing.F) {
	l := newLink(f, 11)
	l.sendTDM(l.engineering(2)).sendFrames(2).code(l.next()[:99]).sendTDM(keepAlive(40))
	f.Add([]byte{}, uint32(0), uint32(0), uint32(0), uint8(0))
	f.Add([]byte("garbage"), uint32(7), uint32(3500), uint32(3756), uint8(1))
	f.Add(l.packed[:600], uint32(0), uint32(0), uint32(1<<20), uint8(4))
	f.Fuzz(func(t *testing.T, patch []byte, skip, from, to uint32, choice uint8) {
		if choice&4 != 0 {
			got, err := Decode(t.Context(), bytes.NewReader(patch), Options{Format: Format(symbol.Formats[choice%4])}, Sink{})
			require.True(t, err != nil || 16*got.TDMBytes <= got.Symbols)
			return
		}
		soft := l.soft()
		clip := func(n uint32) int { return min(int(n%(1<<18)), len(soft)) }
		rest := slices.Clone(soft[clip(to):])
		if choice&1 != 0 {
			flip(rest)
		}
		soft = slices.Concat(soft[min(clip(skip), clip(from)):clip(from)], symbol.AppendSoft(nil, patch), rest)
		got := receiveSoft(t, soft)
		require.NotContains(t, l.which(got), -1)
		require.LessOrEqual(t, 16*got.TDMBytes, got.Symbols)
	})
}
