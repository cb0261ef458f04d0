package demod

import (
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// part is a piece of a test signal.
type part struct {
	rate, symbols int
	esn0          float64 // in dB
	silent        bool    // noise alone
	pattern       []int8  // the data, over and over; random if nil
}

// sender is a modulator that shares nothing with ground/channel. It also receives its own
// signal, knowing every phase, which gives the ideal symbols under the same noise.
type sender struct {
	sampleRate, subcarrier float64
	offset, drift, jerk    float64 // of the carrier
	clockError             float64
	walk                   float64 // degrees in a second
	hard                   bool    // the square wave is sampled without a filter
	steadyNoise            bool    // the signal's level follows Es/N0, and not the noise's
	spur                   float64 // the amplitude of a tone at 500 Hz above the upper sideband
	seed                   uint64
	parts                  []part

	random        *rand.Rand
	n             int64
	at, left      int
	end, wander   float64
	signal, sigma float64
	sent          []int8
	ideal         []float64
	starts        []int64 // the first sample of each part
}

func (s *sender) nextSymbol() bool {
	if s.left == 0 {
		if s.at == len(s.parts) {
			return false
		}
		s.left, s.starts = s.parts[s.at].symbols, append(s.starts, s.n)
		s.at++
	}
	p := s.parts[s.at-1]
	s.left--
	s.end += 1 / float64(p.rate)
	bit := int8(2*s.random.IntN(2) - 1)
	if p.pattern != nil {
		bit = p.pattern[s.left%len(p.pattern)]
	}
	s.signal, s.sigma = float64(bit), math.Sqrt(s.sampleRate/float64(p.rate)/2/math.Pow(10, p.esn0/10))
	if s.steadyNoise {
		s.signal, s.sigma = s.signal/s.sigma, 1
	}
	if p.silent {
		s.signal = 0
	}
	s.sent, s.ideal = append(s.sent, bit), append(s.ideal, 0)
	return true
}

func (s *sender) read(dst []complex64) (int, error) {
	if s.random == nil {
		s.random = rand.New(rand.NewPCG(s.seed, 1))
	}
	for i := range dst {
		t := float64(s.n) / s.sampleRate / (1 + s.clockError)
		if t >= s.end-1e-9 && !s.nextSymbol() {
			return i, io.EOF
		}
		wave := 1.0
		if s.subcarrier > 0 {
			if wave = math.Sqrt2 * real(turn(s.subcarrier*t-0.15)); s.hard {
				wave = math.Copysign(1, wave)
			}
		}
		if s.walk > 0 {
			s.wander += s.random.NormFloat64() * s.walk / 360 / math.Sqrt(s.sampleRate)
		}
		unit := turn(0.3 + s.wander + t*(s.offset+t*(s.drift/2+t*s.jerk/6)))
		x := complex(s.signal*wave*real(unit)+s.sigma*s.random.NormFloat64(), s.signal*wave*imag(unit)+s.sigma*s.random.NormFloat64())
		s.ideal[len(s.ideal)-1] += wave * (real(x)*real(unit) + imag(x)*imag(unit))
		if s.spur > 0 {
			x += complex(s.spur, 0) * turn((s.subcarrier+500)*t)
		}
		dst[i] = complex64(x)
		s.n++
	}
	return len(dst), nil
}

var turns = func() (table [1 << 12]complex128) {
	for i := range table {
		table[i] = cis((float64(i) + 0.5) / float64(len(table)))
	}
	return table
}()

func turn(cycles float64) complex128 {
	return turns[int64(math.Floor(cycles*float64(len(turns))))&int64(len(turns)-1)]
}

// reception is what the demodulator made of a sender's signal.
type reception struct {
	*sender
	*Demodulator
	soft []byte
}

func receive(tb testing.TB, s sender, o Options) reception {
	tb.Helper()
	o.SampleRate = s.sampleRate
	d, err := New(s.read, o)
	require.NoError(tb, err)
	soft, err := io.ReadAll(d)
	require.NoError(tb, err)
	return reception{&s, d, soft}
}

// decibels returns the signal-to-noise ratio of n values, given what was sent, and their polarity.
func decibels(sent []int8, value func(i int) float64) (db float64, inverted bool) {
	var sum, squares float64
	for i, bit := range sent {
		sum, squares = sum+value(i)*float64(bit), squares+value(i)*value(i)
	}
	return 10 * math.Log10(sum*sum/(squares*float64(len(sent))-sum*sum)), sum < 0
}

// loss returns the dB lost in the n symbols sent from first, which the demodulator gave so many symbols later.
func (r reception) loss(tb testing.TB, first, n, later int) (db float64, inverted bool) {
	tb.Helper()
	require.True(tb, first+later >= 0 && first+later+n <= len(r.soft), "symbols %d to %d are not among the %d received: %v", first+later, first+later+n, len(r.soft), r.Signals())
	ideal, _ := decibels(r.sent[first:first+n], func(i int) float64 { return r.ideal[first+i] })
	got, inverted := decibels(r.sent[first:first+n], func(i int) float64 { return float64(int8(r.soft[first+later+i])) })
	return ideal - got, inverted
}

// delay returns how many symbols later the demodulator gave the 512 sent from first.
func (r reception) delay(first int) (later int) {
	most := 0
	for at := 0; at+512 <= len(r.soft); at++ {
		sum := 0
		for i, bit := range r.sent[first:][:512] {
			sum += int(bit) * int(int8(r.soft[at+i]))
		}
		if sum*sum > most {
			later, most = at-first, sum*sum
		}
	}
	return later
}
