package channel

import (
	"fmt"
	"math"

	"github.com/gllcds/gllcds/format/sclk"
)

// Carrier is the radio signal of the format iq: BPSK on a square-wave subcarrier,
// with the carrier suppressed, at complex baseband.
type Carrier struct {
	SampleRate int     `json:"sample_rate_hz"`
	Subcarrier float64 `json:"subcarrier_hz"` // 0 for none
	Offset     float64 `json:"frequency_offset_hz"`
	Phase      float64 `json:"phase_deg"`       // at the first sample
	PhaseNoise float64 `json:"phase_noise_deg"` // how far the phase's random walk goes in a second, RMS
}

// DefaultCarrier has four samples to a cycle of the subcarrier, so that the square wave is exact.
// The subcarrier's frequency is a stand-in.
func DefaultCarrier() Carrier { return Carrier{SampleRate: 90_000, Subcarrier: 22_500} }

const (
	maxSampleRate = 10_000_000
	maxDegrees    = 36_000
)

func (c Carrier) check(link Link) error {
	fastest := 0
	for i := range link.stretches {
		fastest = max(fastest, symbolRate(&link.stretches[i]))
	}
	least := 2 * (c.Subcarrier + math.Abs(c.Offset) + float64(fastest))
	switch {
	case !(c.Subcarrier >= 0) || math.IsNaN(least):
		return fmt.Errorf("a subcarrier of %g Hz with an offset of %g Hz is not possible", c.Subcarrier, c.Offset)
	case c.SampleRate > maxSampleRate:
		return fmt.Errorf("a sample rate of %d Hz is above the limit of %d", c.SampleRate, maxSampleRate)
	case float64(c.SampleRate) < least:
		return fmt.Errorf("a sample rate of %d Hz is too low: %d symbols a second on a subcarrier of %g Hz, %g Hz off centre, need %.0f",
			c.SampleRate, fastest, c.Subcarrier, c.Offset, math.Ceil(least))
	case !(math.Abs(c.Phase) <= maxDegrees):
		return fmt.Errorf("a phase of %g degrees is not between -%d and %[2]d", c.Phase, maxDegrees)
	case !(c.PhaseNoise >= 0 && c.PhaseNoise <= maxDegrees):
		return fmt.Errorf("phase noise of %g degrees is not between 0 and %d", c.PhaseNoise, maxDegrees)
	}
	return nil
}

// samplesIn returns how many samples start within the first d of the output.
func (c Carrier) samplesIn(d sclk.Duration) int64 {
	rate, second := int64(c.SampleRate), int64(sclk.Second)
	return int64(d)/second*rate + (int64(d)%second*rate+second-1)/second
}

// radio modulates symbols. Its oscillators run on across rate changes and slips.
type radio struct {
	Carrier
	samples             int64
	phase, step         angle
	subcarrier, subStep angle
	walk                *gaussian
	stride              float64 // of the random walk, in turns
}

func newRadio(c Carrier, seed uint64) *radio {
	rate := float64(c.SampleRate)
	r := &radio{
		Carrier: c, phase: angleOf(c.Phase / 360), step: angleOf(c.Offset / rate), subStep: angleOf(c.Subcarrier / rate),
		walk: newGaussian(seed, 1), stride: c.PhaseNoise / 360 / math.Sqrt(rate),
	}
	r.subcarrier = r.subStep / 2 // the middle of a sample, away from the wave's edges
	return r
}

// modulate sends one symbol, whose value is l.signal, until the output has lasted for end.
func (r *radio) modulate(t *transmission, l level, end sclk.Duration) {
	for last := r.samplesIn(end); r.samples < last && t.out.err == nil; {
		// Blocks are even and so is every take, so I and Q never part.
		samples := t.take(l, 2*int(min(last-r.samples, blockSize)))
		r.samples += int64(len(samples) / 2)
		sin, cos := r.phase.sincos()
		for i := 0; i < len(samples); i += 2 {
			wave := float64(l.signal) * float64(int64(r.subcarrier)>>63|1)
			samples[i] = float32(samples[i]*l.sigma) + float32(wave*cos)
			samples[i+1] = float32(samples[i+1]*l.sigma) + float32(wave*sin)
			r.subcarrier += r.subStep
			turn := r.step
			if r.stride > 0 {
				turn += angleOf(float64(r.walk.take(1)[0]) * r.stride)
			}
			if turn != 0 {
				r.phase += turn
				sin, cos = r.phase.sincos()
			}
		}
		t.out.put(samples)
	}
}
