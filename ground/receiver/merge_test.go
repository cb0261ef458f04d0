package receiver

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

const whole = frame.Symbols

// receiveAll merges captures, which it names a, b, c and so on.
func receiveAll(tb testing.TB, captures ...[]int8) received {
	tb.Helper()
	var inputs []Input
	for i, soft := range captures {
		inputs = append(inputs, Input{string(rune('a' + i)), bytes.NewReader(asBytes(soft))})
	}
	return receiveInputs(tb, inputs, Options{Format: "i8", Merge: true})
}

// receiveDated merges captures of 640 symbols a second, which start at the given times.
func receiveDated(t *testing.T, captures map[time.Duration][]int8) received {
	t.Helper()
	dir := t.TempDir()
	for start, soft := range captures {
		name := fmt.Sprintf("%s/%x", dir, uint32(start/time.Millisecond)*2654435761) // in no order
		meta := fmt.Sprintf(`{"global": {"core:datatype": "ri8", "core:sample_rate": 640}, "captures": [{"core:datetime": %q}]}`, epoch.Add(start).Format(time.RFC3339Nano))
		require.NoError(t, os.WriteFile(name+".sigmf-meta", []byte(meta), 0o666))
		require.NoError(t, os.WriteFile(name+".sigmf-data", asBytes(soft), 0o666))
	}
	return receiveInputs(t, []Input{{Name: dir}}, Options{})
}

var epoch = time.Date(1997, 2, 20, 19, 0, 0, 0, time.UTC)

func TestRandomCapturesGiveEachFrameOnceAndInOrderAcrossTheWrap(t *testing.T) {
	for seed := range uint64(12) {
		l := newLink(t, seed)
		l.number = frame.Number(65535 - l.random.IntN(8))
		soft := l.sendFrames(8).soft()
		var captures [][]int8
		var want []int
		held := 0
		for range 2 + l.random.IntN(3) {
			from := l.random.IntN(8)
			to := from + 1 + l.random.IntN(min(8-from, 3))
			captures, want, held = append(captures, soft[from*whole:to*whole]), append(want, upTo(to)[from:]...), held+to-from
		}
		if seed%3 == 0 {
			captures = [][]int8{slices.Concat(captures...)}
		}
		slices.Sort(want)
		want = slices.Compact(want)
		got := receiveAll(t, captures...)
		require.Equal(t, want, l.which(got), "seed %d", seed)
		assert.EqualValues(t, held-len(want), got.Repeated)
		assert.EqualValues(t, want[len(want)-1]-want[0]+1-len(want), got.Skipped)
		assert.Empty(t, got.Warnings)
	}
}

func TestDatesOrderFramesThatAreMoreThanHalfAWrapApart(t *testing.T) {
	l, captures := newLink(t, 1), map[time.Duration][]int8{}
	for i := range 5 {
		l.packed, l.number = nil, frame.Number(-100*(i%4))
		captures[time.Duration(i)*80*24*time.Hour] = l.sendFrames(2).soft()
	}
	got := receiveDated(t, captures)
	l.requireAll(t, got)
	assert.Equal(t, epoch.Add(102400*time.Millisecond), got.details[1].Received)
}

func TestNumbersCountForMoreThanAStationsWrongClock(t *testing.T) {
	l := newLink(t, 1)
	soft := l.sendFrames(4).soft()
	l.requireAll(t, receiveDated(t, map[time.Duration][]int8{5 * time.Hour: soft[:2*whole], 0: soft[2*whole:]}))
}

func TestWithoutDatesVCDUCountersOrderFramesOfOneNumber(t *testing.T) {
	l := newLink(t, 1)
	var captures [][]int8
	for wraps := range 2 {
		data := l.bytes(frame.DataSize)
		for i := range frame.VCDUs {
			(*vcdu.VCDU)(data[i*vcdu.Size:]).SetHeader(vcdu.Header{Sequence: vcdu.Sequence(wraps<<18 + i)})
		}
		l.packed, l.number = nil, 7
		l.send(l.build(data))
		captures = slices.Insert(captures, 0, l.soft())
	}
	got := receiveAll(t, captures...)
	l.requireAll(t, got)
	assert.Contains(t, strings.Join(got.Warnings, ""), "different frames have the same number")
}

func TestTheStrongerCopyOfAFrameGivesItsInputAndEbN0(t *testing.T) {
	needsViterbi(t)
	l := newLink(t, 1).sendFrames(3)
	got := receiveAll(t, l.noisy(1)[:2*whole], l.noisy(4)[whole:], l.noisy(20)[2*whole:])
	l.requireAll(t, got)
	for i, want := range []float64{1, 4, 20} {
		assert.Equal(t, string(rune('a'+i)), got.details[i].Input)
		assert.InDelta(t, want, got.details[i].EbN0, 0.25)
	}
	assert.True(t, math.IsInf(receiveSoft(t, l.soft()).details[0].EbN0, 1))
}

func TestTwoCapturesTooWeakAloneGiveEveryFrameThatBothHoldWhole(t *testing.T) {
	needsViterbi(t)
	for _, sparse := range []bool{false, true} {
		l := newLink(t, 2)
		l.sparse = sparse
		a, b := slices.Concat(l.noise(7001, 25), l.sendFrames(4).noisy(-1.5)[:3*whole+5000]), l.noisy(-1.5)[whole-3000:]
		flip(b)
		got := receiveAll(t, a, b)
		assert.Equal(t, []int{1, 2}, l.which(got))
		assert.EqualValues(t, 2, got.Combined)
		assert.Equal(t, "a + b", got.details[0].Input)
		assert.EqualValues(t, 7001+whole, got.starts[0])
		assert.InDelta(t, 1.5, got.details[0].EbN0, 0.25)
		assert.Empty(t, got.Warnings)
		if testing.Short() {
			break
		}
	}
}

func TestCapturesAreWeighedByTheirStrengthAndNotTheirScale(t *testing.T) {
	needsViterbi(t)
	testenv.Long(t)
	for _, levels := range [][]float64{{-0.3, -5}, {-3.8, -3.8, -3.8}, {-5, -5, -5, -5}} {
		l := newLink(t, 3).sendFrames(5)
		var captures [][]int8
		for _, ebn0 := range levels {
			captures = append(captures, l.noisy(ebn0))
		}
		for i := range captures[0] {
			captures[0][i] /= 4
		}
		l.requireAll(t, receiveAll(t, captures...), "%v", levels)
	}
}

func TestAFrameThatNoStationHoldsWholeIsJoined(t *testing.T) {
	needsViterbi(t)
	l := newLink(t, 4).sendFrames(3)
	for _, c := range []struct{ from, end, start, to int }{
		{0, whole + 30_000, whole + 30_000, 3 * whole}, {0, whole + 9000, whole + 4000, 3 * whole}, {0, whole + 60_000, whole + 60_700, 3 * whole},
		{whole, whole + 20_001, whole + 20_001, 2*whole + 300}, // with no neighbour to give its number
	} {
		late := l.noisy(6)[c.start:c.to]
		flip(late)
		got := receiveAll(t, late, l.noisy(2)[c.from:c.end])
		assert.Equal(t, upTo(c.to / whole)[c.from/whole:], l.which(got), "%v", c)
		assert.Zero(t, got.Lost+got.Skipped, "%v", c)
	}
	for _, cut := range []int{16, 64, 100, 320, 32_000, whole - 320, whole - 64, whole - 16} {
		l.requireAll(t, receiveAll(t, l.soft()[:whole+cut], l.soft()[whole+cut:]), "without noise, at %d", cut)
	}
}

func TestOutagesAtTwoStationsAreFilledFromEachOther(t *testing.T) {
	needsViterbi(t)
	l := newLink(t, 5).sendFrames(3)
	a, b := l.noisy(2.5), l.noisy(2.5)
	copy(a[whole+30_000:], l.noise(whole-30_000+500, 22))
	copy(b[whole-500:], l.noise(30_000, 22))
	l.requireAll(t, receiveAll(t, a, b))
}

// Frames that differ in a few bytes have words that are nearly the same, and their sum could decode to some words of each.
func TestFramesThatAreNearlyAlikeAreNeverMixed(t *testing.T) {
	needsViterbi(t)
	testenv.Long(t)
	for seed := range uint64(8) {
		a, b := newLink(t, seed), newLink(t, seed+100)
		data := make([]byte, frame.DataSize)
		for i := range 3 {
			data[0] = byte(i)
			a.send(a.build(data))
			if i == 1 {
				data[6+seed%2*4]++ // of word 0 or 4
				data[8]++          // of word 2
			}
			b.send(b.build(data))
			clear(data)
		}
		got := receiveAll(t, a.noisy(-1), b.noisy(-1))
		a.frames = append(a.frames, b.frames...)
		assert.NotContains(t, a.which(got), -1, "seed %d", seed)
		assert.Subset(t, a.which(got), []int{0, 2}, "seed %d", seed)
	}
}

func TestTDMThatStationsShareComesOnceAndInOrder(t *testing.T) {
	for name, kind := range map[string]func(*link) []byte{
		"engineering": func(l *link) []byte { return l.engineering(40) },
		"unframed":    func(l *link) []byte { return l.bytes(4000) },
	} {
		l := newLink(t, 6)
		soft := l.sendFrames(1).sendTDM(kind(l)).sendFrames(1).sendTDM(keepAlive(300)).sendFrames(1).soft()
		at := func(tdmByte int) int { return whole + 16*tdmByte }
		// The last has all the keep-alive, and the one before it a part.
		parts := [][]int8{soft[:at(1500)], soft[at(900):at(3000)], soft[at(1000):at(1400)], soft[at(2950) : whole+at(4200)], soft[at(4000):]}
		for range 3 {
			l.random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
			l.requireAll(t, receiveAll(t, parts...), name)
		}
	}
}

func TestTDMWithoutOverlapIsOrderedByItsClocksOrDates(t *testing.T) {
	l := newLink(t, 7)
	soft := l.sendTDM(l.engineering(30)).soft()
	l.requireAll(t, receiveAll(t, soft[32_000:], soft[:16_000], soft[16_000:32_000]))

	l = newLink(t, 7)
	soft = l.sendTDM(keepAlive(2000)).sendTDM(l.bytes(500)).soft()
	const second = 640
	l.requireAll(t, receiveDated(t, map[time.Duration][]int8{0: soft[:30*second], 20 * time.Second: soft[20*second : 55*second], 55 * time.Second: soft[55*second:]}))
}
