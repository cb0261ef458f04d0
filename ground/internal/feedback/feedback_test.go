package feedback

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func setUp(t *testing.T) (d *Decoder, nextFrame func() []byte) {
	t.Helper()
	coder, err := frame.NewCoder(frame.DefaultProfile())
	require.NoError(t, err)
	d, err = New(frame.DefaultProfile(), coder)
	require.NoError(t, err)
	random, vcdus := rand.NewChaCha8([32]byte{1}), make([]byte, frame.DataSize)
	return d, func() []byte {
		_, _ = random.Read(vcdus)
		return coder.Append(nil, 1, vcdus)
	}
}

// JPL's rounds lose a quarter of the frames at 0.2 dB, and most at 0.1 dB.
func TestErasuresRescueFramesThatTheRoundsWouldLose(t *testing.T) {
	testenv.Long(t)
	if viterbi.Kernel() == "Go" {
		t.Skip("too slow without a vector kernel")
	}
	d, nextFrame := setUp(t)
	noise := channel.NewNoise(1, channel.EsN0(0.1, channel.PacketCode))
	var lost, rescued int
	for range 30 {
		f := nextFrame()
		d.encoder.Reset()
		r := d.Decode(noise.Append(nil, d.encoder.Append(nil, f)), true)
		if r.Frame == nil {
			lost++
			continue
		}
		require.Equal(t, f, r.Frame)
		if r.Rescued {
			rescued++
		}
	}
	assert.LessOrEqual(t, lost, 6)
	assert.GreaterOrEqual(t, rescued, 12)
}

func TestChanceOfFitIsTheShareOfWordsWithinReach(t *testing.T) {
	assert.InEpsilon(t, 0.0077, chanceOfFit(10, 5, 0), 0.01) // the known 0.8%
	assert.Equal(t, 1.0, chanceOfFit(10, 0, 10))
	assert.Less(t, chanceOfFit(10, 3, 0), negligible)
	assert.Greater(t, chanceOfFit(10, 4, 0), negligible)
	assert.Less(t, chanceOfFit(30, 15, 0), negligible)
}

// Each word has six wrong bytes that the channel rightly doubts, and is one that plain decoding takes for another codeword.
func TestAMiscorrectionIsRefusedAndTheRightWordFound(t *testing.T) {
	d, nextFrame := setUp(t)
	random, code := rand.New(rand.NewPCG(1, 1)), d.coder.Code(1)
	d.symbols = d.encode(nextFrame())
	for traps := 0; traps < 10; {
		d.bytes = nextFrame()
		truth := column(d.bytes, 1)
		for _, row := range random.Perm(len(truth))[:6] {
			d.bytes[frame.Index(1, row)] ^= byte(1 + random.IntN(255))
		}
		received := column(d.bytes, 1)
		wrong := received
		if _, err := code.Correct(wrong[:], nil); err != nil {
			continue
		}
		traps++
		_, ok := d.hardWord(1)
		require.False(t, ok)

		var o odds
		for row := range o {
			var costs viterbi.Costs
			for v := range costs {
				costs[v] = 140
			}
			costs[truth[row]], costs[received[row]] = 10, 0
			o[row] = newByteOdds(&costs)
		}
		require.False(t, o.bearOut(&wrong, 10, nil))
		got, _, ok := o.search(code, 10)
		require.True(t, ok)
		require.Equal(t, truth, got)
	}
}

func TestASpliceCanFallAtEitherEnd(t *testing.T) {
	var truth, other word
	for i := range truth {
		truth[i] = byte(i + 1)
	}
	assert.Equal(t, []int{255}, seams(&truth, &truth, &other))
	assert.Equal(t, []int{0}, seams(&truth, &other, &truth))
	before, after := truth, truth
	clear(before[120:])
	clear(after[:100])
	assert.Equal(t, []int{110, 100, 120}, seams(&truth, &before, &after))
}
