// Package series reads a time series of the magnetic field from a CSV file, as people save it.
package series

import (
	"fmt"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/textfile"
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
	text, err := textfile.Read(path, MaxFile)
	if err != nil {
		return nil, err
	}
	s, line, err := parse(text)
	switch {
	case err == nil:
		return s, nil
	case line > 0:
		return nil, fmt.Errorf("%s:%d: %w", path, line, err)
	}
	return nil, fmt.Errorf("%s: %w", path, err)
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
