// Package target holds a benchmark's figure against its target, for `make bench`.
package target

import "testing"

// AtLeast reports a figure as a metric, says whether it reaches its target, and fails the benchmark if not.
func AtLeast(b *testing.B, unit string, got, least float64) {
	b.Helper()
	judge(b, unit, got, "at least", least, got >= least)
}

// AtMost is AtLeast for a figure that must be small.
func AtMost(b *testing.B, unit string, got, most float64) {
	b.Helper()
	judge(b, unit, got, "at most", most, got <= most)
}

func judge(b *testing.B, unit string, got float64, bound string, limit float64, met bool) {
	b.Helper()
	b.ReportMetric(got, unit)
	if met {
		b.Logf("%.4g %s meets the target of %s %g", got, unit, bound, limit)
	} else {
		b.Errorf("%.4g %s MISSES the target of %s %g", got, unit, bound, limit)
	}
}
