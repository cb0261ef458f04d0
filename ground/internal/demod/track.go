package demod

import "math"

// level is the power of a symbol, and of the noise on it.
type level struct{ power, noise float64 }

// The signal-to-noise ratios, as 2·Es/N0, between which the tracker works. Below the first it could not tell
// a signal from none. Above the second, what its model leaves out would matter more than the noise.
const leastRatio, mostRatio = 0.25, 8

// working returns the noise that the tracker reckons with, and the signal's power over it.
func (l level) working() (noise, ratio float64) {
	noise = max(l.noise, l.power/(1+mostRatio), tiny)
	return noise, max((l.power-l.noise)/noise, leastRatio)
}

// state is what is known of the signal after a block of symbols.
type state struct {
	loops [waves]loop
	level
	time float64 // of the block's middle
}

// The ways in which a signal can be lost. Each has a measure whose mean is known in lock, and is 0 or less out of it.
const (
	offCarrier = iota
	offSubcarrier
	offClock
	slower // each symbol comes twice or more, which the other measures would not show
	watches
)

// lossEvidence is the log of the likelihood ratio at which a signal counts as lost.
// One block gives no more than mostEvidence, since data need not be random nor noise Gaussian.
const lossEvidence, mostEvidence = 16, 2

// tracker follows a signal block by block, forwards or backwards.
type tracker struct {
	state
	window *window
	next   int64 // the first symbol of the next block
	// Page's test: the evidence for each kind of loss, and the last time at which there was none.
	evidence, clear [watches]float64
	proof           proof
}

// proof sums what tells whether the symbol rate is right.
type proof struct {
	clock, variance float64    // of the measure offClock
	pairs           [2]float64 // the products of neighbours, from even and from odd symbols
	signal          float64    // what either would be if each symbol came twice
	inPhase, turned float64    // the signal's power in the symbols, and across them half a symbol later
}

func (t *tracker) model() model {
	return model{t.loops[carrier].wave(), t.loops[subcarrier].wave(), t.loops[clock].wave()}
}

// edge returns when a symbol starts.
func (t *tracker) edge(symbol int64) float64 { return t.loops[clock].wave().when(float64(symbol)) }

// trust forgets all evidence of a loss.
func (t *tracker) trust(since float64) {
	for i := range t.evidence {
		t.evidence[i], t.clear[i] = 0, since
	}
}

// doubt returns the strongest evidence of a loss, and the time at which that would have happened.
func (t *tracker) doubt() (evidence, since float64) {
	worst := 0
	for i := range t.evidence {
		if t.evidence[i] > t.evidence[worst] {
			worst = i
		}
	}
	return t.evidence[worst], t.clear[worst]
}

// step measures a block, and moves on in a direction of 1 or -1.
func (t *tracker) step(direction int64) {
	var chips [quarters * (blockSize + 1)]chip
	m := t.model()
	t.window.correlate(chips[:], &m, t.next-1)
	var symbols [blockSize + 1]chip
	var now level
	for i := range symbols {
		symbols[i] = total(chips[quarters*i:][:quarters])
		inPhase, across := float64(real(symbols[i].sin)), float64(imag(symbols[i].sin))
		now.power, now.noise = now.power+inPhase*inPhase/(blockSize+1), now.noise+across*across/(blockSize+1)
	}
	noise, ratio := t.working()
	if burst := now.noise / 3; burst > noise {
		// A burst of noise is weighed down and forgotten. If it lasts, the signal is better found afresh.
		noise, ratio, now = burst, max(ratio*noise/burst, leastRatio), t.level
		t.evidence[offCarrier] += mostEvidence
	} else if now.noise < noise/4 && noise == t.noise {
		t.evidence[offCarrier] += mostEvidence // and so it is if the noise has dropped
	}
	unit, amplitude := 1/math.Sqrt(noise), math.Sqrt(ratio)

	// Each miss is the gradient of the likelihood, in which a symbol counts as far as it is sure.
	var miss [waves]float64
	var lock [watches]float64
	before := unit * float64(real(symbols[0].sin))
	sureBefore, sureness := math.Tanh(amplitude*before), 1e-9
	for i := 1; i < len(symbols); i++ {
		y, across, aside := unit*float64(real(symbols[i].sin)), unit*float64(imag(symbols[i].sin)), unit*float64(real(symbols[i].cos))
		around := chips[quarters*i-2:][:quarters]
		straddle := total(around).sin
		edge, between, turned := unit*float64(real(around[1].sin+around[2].sin)), unit*float64(real(straddle)), unit*float64(imag(straddle))
		sure := math.Tanh(amplitude * y)
		sureness += sure * sure
		miss[carrier] += sure * across / (2 * math.Pi)
		miss[subcarrier] += sure * aside / (2 * math.Pi)
		miss[clock] += (sure - sureBefore) / 2 * edge / 0.9
		lock[offCarrier] += y*y - across*across
		lock[offSubcarrier] += y*y - aside*aside
		lock[offClock] += y*y - between*between
		lock[slower] += ratio/2 - y*before
		t.proof.pairs[i%2] += y * before
		t.proof.turned += turned*turned - across*across
		before, sureBefore = y, sure
	}

	t.time = t.edge(t.next + blockSize/2)
	information := [waves]float64{carrier: 4 * math.Pi * math.Pi, subcarrier: 4 * math.Pi * math.Pi, clock: 3}
	for w := range t.loops {
		t.loops[w].measure(t.time, max(-0.5, min(0.5, miss[w]/(amplitude*sureness))), information[w]*ratio*sureness, &unrests[w])
	}
	reached := t.edge(t.next + max(direction, 0)*blockSize)
	means := [watches]float64{ratio, ratio, ratio / 2, ratio / 2}
	variances := [watches]float64{4 + 4*ratio, 4 + 4*ratio, 2 + 2*ratio + ratio*ratio/4, (1 + ratio) * (1 + ratio)}
	t.proof.clock, t.proof.variance = t.proof.clock+lock[offClock], t.proof.variance+blockSize*variances[offClock]
	t.proof.signal, t.proof.inPhase = t.proof.signal+blockSize/2*ratio, t.proof.inPhase+lock[offCarrier]
	for i, mean := range means {
		t.evidence[i] += max(-mostEvidence, min(mostEvidence, mean*(blockSize*mean/2-lock[i])/variances[i]))
		if t.evidence[i] <= 0 {
			t.evidence[i], t.clear[i] = 0, reached
		}
	}
	const memory = 32 // blocks
	t.power, t.noise = t.power+(now.power-t.power)/memory, t.noise+(now.noise-t.noise)/memory
	t.next += direction * blockSize
}
