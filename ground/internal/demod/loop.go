package demod

import "math"

// unrest is how a phase wanders: the spectral densities of white noise in its frequency, and in its drift's rate of change.
type unrest struct{ walk, jerk float64 }

const bankSize = 8

// unrests run, for each wave, from what the Earth's turning does to it up to what a poor receiver does.
// The carrier's last three are random walks of 3, 10 and 30 degrees in a second.
var unrests = [waves][bankSize]unrest{
	carrier:    {{0, 1e-9}, {0, 1e-7}, {0, 1e-5}, {0, 1e-3}, {0, 1e-1}, {7e-5, 1e-8}, {8e-4, 1e-8}, {7e-3, 1e-6}},
	subcarrier: {{0, 1e-17}, {0, 1e-15}, {0, 1e-13}, {0, 1e-11}, {0, 1e-10}, {0, 1e-9}, {0, 1e-8}, {0, 1e-7}},
	clock:      {{0, 1e-19}, {0, 1e-15}, {0, 1e-13}, {0, 1e-11}, {0, 1e-9}, {0, 1e-7}, {0, 1e-5}, {1e-5, 1e-11}},
}

type vector [3]float64 // phase, frequency and drift

// filter is a Kalman filter of a wave.
type filter struct {
	wave
	covariance [3]vector
	// Of the last measurement: its weight, its surprise over that surprise's variance, and the log of its likelihood.
	weight, pull, fit float64
	lead              float64 // the sum of fits, less that of the best filter
}

// advance moves the filter to a time, which may be an earlier one.
func (f *filter) advance(t float64, u unrest) {
	dt, p := t-f.time, &f.covariance
	f.wave = f.at(t)
	for i := range p {
		p[i] = vector{p[i][0] + dt*(p[i][1]+dt*p[i][2]/2), p[i][1] + dt*p[i][2], p[i][2]}
	}
	reach, q := vector{dt * dt / 2, dt, 1}, math.Abs(dt)
	for j := range p {
		p[0][j], p[1][j] = p[0][j]+dt*(p[1][j]+dt*p[2][j]/2), p[1][j]+dt*p[2][j]
		for i := range p {
			p[i][j] += q * u.jerk * reach[i] * reach[j] / float64(5-i-j)
		}
	}
	p[0][0] += q * u.walk
}

// measure takes in a phase. Its weight is the inverse of its variance.
func (f *filter) measure(phase, weight float64) {
	row, surprise := f.covariance[0], phase-f.phase
	inverse := weight / (1 + weight*row[0])
	f.weight, f.pull = weight, surprise*inverse
	f.fit = -(surprise*f.pull + math.Log(1+weight*row[0])) / 2
	f.phase, f.frequency, f.drift = f.phase+row[0]*f.pull, f.frequency+row[1]*f.pull, f.drift+row[2]*f.pull
	for i := range row {
		for j := range row {
			f.covariance[i][j] -= row[i] * row[j] * inverse
		}
	}
}

// loop follows a wave with a filter for each unrest, and steers by the one that predicts it best.
// So it is as narrow as the signal allows, and coasts through fades.
type loop struct {
	filters [bankSize]filter
	best    int
}

func newLoop(w wave, deviation vector) (l loop) {
	for i := range l.filters {
		l.filters[i].wave = w
		for k, sigma := range deviation {
			l.filters[i].covariance[k][k] = sigma * sigma
		}
	}
	return l
}

func (l *loop) wave() wave { return l.filters[l.best].wave }

// measure takes in the error of wave at a time.
func (l *loop) measure(t, miss, weight float64, unrests *[bankSize]unrest) {
	const (
		forgiven = 10   // a filter falls no further behind, so that it can take over soon
		slipping = 0.05 // cycles: a filter that is less sure than this would slip half a cycle now and then
	)
	phase, most := l.wave().at(t).phase+miss, math.Inf(-1)
	for i := range l.filters {
		f := &l.filters[i]
		f.advance(t, unrests[i])
		steady := i == 0 || f.covariance[0][0] < slipping*slipping
		f.measure(phase, weight)
		if f.lead += f.fit; steady && f.lead > most {
			l.best, most = i, f.lead
		}
	}
	for i := range l.filters {
		l.filters[i].lead = min(max(l.filters[i].lead-most, -forgiven), 0)
	}
}

// smooth improves each estimate of a wave in a history by all that came after it, with
// the filter that fits the whole best. This is the modified Bryson-Frazier smoother.
func smooth(dst []model, history []state, w int) {
	var fits [bankSize]float64
	best := 0
	fits[best] = 4 // a wider filter has to be clearly better
	for i := range fits {
		for k := range history {
			fits[i] += history[k].loops[w].filters[i].fit
		}
		if fits[i] > fits[best] {
			best = i
		}
	}
	var adjoint vector
	dot := func(v vector) float64 { return v[0]*adjoint[0] + v[1]*adjoint[1] + v[2]*adjoint[2] }
	for k := len(history) - 1; k >= 0; k-- {
		f := &history[k].loops[w].filters[best]
		dst[k][w] = f.wave
		dst[k][w].correct(f.time, dot(f.covariance[0]), dot(f.covariance[1]), dot(f.covariance[2]))
		adjoint[0] += f.pull - f.weight*dot(f.covariance[0])
		dt := f.time - history[max(k-1, 0)].loops[w].filters[best].time
		adjoint = vector{adjoint[0], adjoint[1] + dt*adjoint[0], adjoint[2] + dt*(adjoint[1]+dt*adjoint[0]/2)}
	}
}
