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
	Drift      float64 `json:"frequency_drift_hz_s,omitempty"` // of the offset, in a second
	Phase      float64 `json:"phase_deg"`                      // at the first sample
	PhaseNoise float64 `json:"phase_noise_deg"`                // how far the phase's random walk goes in a second, RMS
	ClockError float64 `json:"clock_error_ppm,omitempty"`      // how much faster than SampleRate the samples are really taken
}

// DefaultCarrier has four samples to a cycle of the subcarrier, so that the square wave is exact.
// The subcarrier's frequency is a stand-in.
func DefaultCarrier() Carrier { return Carrier{SampleRate: 90_000, Subcarrier: 22_500} }

const (
	maxSampleRate = 10_000_000
	maxDegrees    = 36_000
	maxDrift      = 1000
	maxClockError = 10_000
)

// checkCarrier also tunes the receiver of a pass.
func (c *Channel) checkCarrier() error {
	k, fastest, offset := c.options.Carrier, 0, math.Abs(c.options.Carrier.Offset)
	for _, s := range c.spans {
		if !s.absent {
			fastest = max(fastest, symbolRate(s.stretch))
		}
	}
	// The end of a pipe is not known.
	if last := &c.spans[len(c.spans)-1]; c.line.symbols > 0 {
		n := max(min(last.count, c.line.symbols-last.first), 0)
		offset = max(offset, math.Abs(k.Offset+k.Drift*last.timeAfter(n).Seconds()))
	}
	if c.pass != nil {
		offset += c.pass.tune(c.spans)
	}
	least := 2 * (k.Subcarrier + offset + float64(fastest))
	switch {
	case !(math.Abs(k.Drift) <= maxDrift):
		return fmt.Errorf("a drift of %g Hz/s is not between -%d and %[2]d", k.Drift, maxDrift)
	case !(math.Abs(k.ClockError) <= maxClockError):
		return fmt.Errorf("a clock error of %g ppm is not between -%d and %[2]d", k.ClockError, maxClockError)
	case !(k.Subcarrier >= 0) || math.IsNaN(least):
		return fmt.Errorf("a subcarrier of %g Hz with an offset of %g Hz is not possible", k.Subcarrier, k.Offset)
	case k.SampleRate > maxSampleRate:
		return fmt.Errorf("a sample rate of %d Hz is above the limit of %d", k.SampleRate, maxSampleRate)
	case float64(k.SampleRate) < least:
		return fmt.Errorf("a sample rate of %d Hz is too low: %d symbols a second on a subcarrier of %g Hz, up to %.0f Hz off centre, need %.0f",
			k.SampleRate, fastest, k.Subcarrier, offset, math.Ceil(least))
	case !(math.Abs(k.Phase) <= maxDegrees):
		return fmt.Errorf("a phase of %g degrees is not between -%d and %[2]d", k.Phase, maxDegrees)
	case !(k.PhaseNoise >= 0 && k.PhaseNoise <= maxDegrees):
		return fmt.Errorf("phase noise of %g degrees is not between 0 and %d", k.PhaseNoise, maxDegrees)
	}
	return nil
}

// samplesIn returns how many samples start within the first d of the output.
func (c Carrier) samplesIn(d sclk.Duration) int64 {
	rate, second := int64(c.SampleRate), int64(sclk.Second)
	return int64(d)/second*rate + (int64(d)%second*rate+second-1)/second
}

// inStep reports whether the samples keep exact time with the spacecraft's clock.
func (c *Channel) inStep() bool { return c.pass == nil && c.options.Carrier.ClockError == 0 }

// samplesInSecond returns how many samples one of the spacecraft's seconds takes in a span.
func (c Carrier) samplesInSecond(s *span) float64 {
	return float64(float64(c.SampleRate) * (1 + c.ClockError/1e6) * (1 + float64((s.recession[0]+s.recession[1])/2)))
}

// sampleAfter returns where the output is once n symbols of a span are sent, if it is not in step.
func (c Carrier) sampleAfter(s *span, n int64) float64 {
	return s.sample + float64(float64(n)*c.samplesInSecond(s)/float64(symbolRate(s.stretch)))
}

const waveBits = 12

// filteredWave returns a cycle of a square wave, of unit power, without the harmonics that the samples cannot hold.
// Sampling the edges themselves, out of step, would fold those onto the signal as no receiver does.
func (c Carrier) filteredWave() *[1 << waveBits]float64 {
	const highest = 255
	wave, power := new([1 << waveBits]float64), 0.0
	for k := 1.0; k == 1 || 2*k*c.Subcarrier < float64(c.SampleRate) && k <= highest; k += 2 {
		power += 1 / (2 * k * k)
		for i := range wave {
			sin, _ := angleOf(k * (float64(i) + 0.5) / float64(len(wave))).sincos()
			wave[i] += sin / k
		}
	}
	for i := range wave {
		wave[i] /= math.Sqrt(power)
	}
	return wave
}

// radio modulates symbols. Its oscillators run on across rate changes and slips.
type radio struct {
	Carrier
	pass                *pass // may be nil
	samples             int64
	phase, step, drift  angle
	subcarrier, subStep angle
	wave                *[1 << waveBits]float64 // nil for the square wave itself
	walk                *gaussian
	stride              float64 // of the random walk, in turns
}

func (c *Channel) newRadio(walk *gaussian) *radio {
	k, rate := c.options.Carrier, float64(c.options.Carrier.SampleRate)
	r := &radio{Carrier: k, pass: c.pass, phase: angleOf(k.Phase / 360), walk: walk, stride: k.PhaseNoise / 360 / math.Sqrt(rate)}
	r.subcarrier = angleOf(k.Subcarrier/rate) / 2 // the middle of a sample, away from the wave's edges
	if !c.inStep() && k.Subcarrier > 0 {
		r.wave = k.filteredWave()
	}
	return r
}

// tune sets the oscillators for the span that starts now.
func (r *radio) tune(s *span) {
	rate := float64(r.SampleRate)
	offset, drift := r.Offset+float64(r.Drift*float64(r.samples)/rate), r.Drift/rate
	if r.pass != nil && !s.absent {
		offset += shift(s.recession[0]) - r.pass.tuning
		drift += shift(s.recession[1]-s.recession[0]) / (r.sampleAfter(s, s.count) - s.sample)
	}
	r.step, r.drift, r.subStep = angleOf(offset/rate), angleOf(drift/rate), angleOf(r.Subcarrier/r.samplesInSecond(s))
}

// modulate sends one symbol, whose value is l.signal, until the output has so many samples.
func (r *radio) modulate(t *transmission, l level, last int64) {
	for r.samples < last && t.out.err == nil {
		// Blocks are even and so is every take, so I and Q never part.
		samples := t.take(l, 2*int(min(last-r.samples, blockSize)))
		r.samples += int64(len(samples) / 2)
		sin, cos := r.phase.sincos()
		for i := 0; i < len(samples); i += 2 {
			wave := float64(l.signal) * float64(int64(r.subcarrier)>>63|1)
			if r.wave != nil {
				wave = float64(l.signal) * r.wave[r.subcarrier>>(64-waveBits)]
			}
			samples[i] = float32(samples[i]*l.sigma) + float32(wave*cos)
			samples[i+1] = float32(samples[i+1]*l.sigma) + float32(wave*sin)
			r.subcarrier += r.subStep
			turn := r.step
			r.step += r.drift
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
