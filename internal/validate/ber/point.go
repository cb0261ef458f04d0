package ber

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gllcds/gllcds/format/frame"
)

const frameBits = 8 * frame.Size

// Counts is what happened to some frames. Those of different frames add up.
type Counts struct {
	Frames  int64
	Lost    int64 // not passed on
	Wrong   int64 // passed on with an error
	Rescued int64 // that JPL's rounds alone would have lost
	// Over the frames passed on, the sum of each one's wrong bits, and of their square.
	BitErrors, BitErrorSquares int64
}

func (c *Counts) fields() []*int64 {
	return []*int64{&c.Frames, &c.Lost, &c.Wrong, &c.Rescued, &c.BitErrors, &c.BitErrorSquares}
}

func (c *Counts) add(more Counts) {
	for i, n := range more.fields() {
		*c.fields()[i] += *n
	}
}

// Rate is an estimate with its 95% confidence interval.
type Rate struct{ Value, Low, High float64 }

// FER returns the share of frames lost or wrong.
func (c Counts) FER() Rate { return binomial(c.Lost+c.Wrong, c.Frames) }

// binomial gives Clopper and Pearson's exact interval.
func binomial(events, trials int64) Rate {
	k, n := float64(events), float64(trials)
	r := Rate{Value: k / max(n, 1), High: 1}
	if events > 0 {
		r.Low = distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(0.025)
	}
	if events < trials {
		r.High = distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(0.975)
	}
	return r
}

// BER returns the share of wrong bits in the frames passed on.
//
// A Viterbi decoder errs in bursts, so bits are not independent trials, but frames are. The
// interval is that of as many independent events as would vary so much from frame to frame.
func (c Counts) BER() Rate {
	n, sum := float64(c.Frames-c.Lost), float64(c.BitErrors)
	if c.BitErrors == 0 {
		return Rate{High: binomial(0, c.Frames-c.Lost).High / 2} // a wrong frame has at worst half its bits wrong
	}
	value := sum / n / frameBits
	if n < 2 {
		return Rate{Value: value, High: 1}
	}
	// No sum of bursts varies less than single errors would.
	variance := max((float64(c.BitErrorSquares)-sum*sum/n)*n/(n-1), sum)
	events := sum * sum / variance
	if events > 1000 {
		spread := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) / math.Sqrt(events)
		return Rate{value, value * (1 - spread), min(value*(1+spread), 1)}
	}
	low, high := distuv.Gamma{Alpha: events, Beta: events}.Quantile(0.025), distuv.Gamma{Alpha: events + 1, Beta: events}.Quantile(0.975)
	return Rate{value, value * low, min(value*high, 1)}
}

// Point is the measurement of one decoder at one level.
type Point struct {
	Decoder Decoder
	Level   Level
	Seed    uint64
	Shard   Shard
	Counts
}

// Merge adds more to points, and sorts them. It refuses to count a block twice.
func Merge(points []Point, more ...Point) ([]Point, error) {
	for _, p := range more {
		i, found := slices.BinarySearchFunc(points, p, func(a, b Point) int {
			return cmp.Or(cmp.Compare(a.Decoder, b.Decoder), cmp.Compare(a.Level, b.Level))
		})
		if !found {
			points = slices.Insert(points, i, p)
			continue
		}
		sum := &points[i]
		shard, err := sum.Shard.union(p.Shard)
		switch {
		case sum.Seed != p.Seed:
			err = fmt.Errorf("seeds %d and %d differ: shards of one measurement share their seed", sum.Seed, p.Seed)
		case sum.Frames+p.Frames > maxFrames:
			err = fmt.Errorf("together they have more than %d frames", maxFrames)
		}
		if err != nil {
			return nil, fmt.Errorf("%s at %s dB: %w", p.Decoder, p.Level, err)
		}
		sum.Shard = shard
		sum.add(p.Counts)
	}
	return points, nil
}
