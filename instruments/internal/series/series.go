// Package series reads a time series of the magnetic field from a CSV file, as people save it.
package series

import (
	"fmt"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/table"
)

// MaxFile is the size of the largest file, in bytes.
const MaxFile = 32 << 20

// Vector is a field's X, Y and Z in picoteslas.
type Vector [3]int64

// Series is vectors at rising times.
type Series struct {
	clocked bool // the times are clock readings, not spans from the start of the run
	samples []sample
}

type sample struct {
	at    sclk.Time
	field Vector
}

// Read reads a file. Errors start with the path.
func Read(path string) (*Series, error) {
	t, err := table.Read(path, MaxFile, columns)
	if err != nil {
		return nil, err
	}
	return parse(t)
}

// Span returns the times of the first and the last sample, in a run that starts at the given time.
func (s *Series) Span(start sclk.Time) (first, last sclk.Time) {
	if s.clocked {
		start = 0
	}
	return start + s.samples[0].at, start + s.samples[len(s.samples)-1].at
}

// Times describes the span of the samples, as the file counts time.
func (s *Series) Times() string {
	first, last := s.Span(0)
	if s.clocked {
		return fmt.Sprintf("%s to %s", first, last)
	}
	return fmt.Sprintf("%s to %s after the start", first.Sub(0), last.Sub(0))
}

// At returns the field at t in a run that starts at the given time. It follows a straight line between
// samples, and holds the first and the last beyond them.
func (s *Series) At(start, t sclk.Time) Vector {
	if !s.clocked {
		t -= start
	}
	next := sort.Search(len(s.samples), func(i int) bool { return s.samples[i].at > t })
	if next == 0 || next == len(s.samples) {
		return s.samples[max(next-1, 0)].field
	}
	a, b := s.samples[next-1], s.samples[next]
	part := float64(t-a.at) / float64(b.at-a.at)
	for axis := range a.field {
		a.field[axis] += int64(float64(b.field[axis]-a.field[axis]) * part)
	}
	return a.field
}
