// Package recording finds and opens recordings as radio programs and ground stations keep them:
// raw, WAV or SigMF; compressed or not; alone, in a folder or in an archive. Everything is streamed.
package recording

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"time"

	"github.com/gllcds/gllcds/internal/files/sigmf"
)

// Recording is one stream of samples, with what its name and metadata say of it.
type Recording struct {
	Name string
	sigmf.Metadata
	Stated bool // whether Type comes from the user or a header, and not just from the name

	file file
}

// Stream is the samples of a recording.
type Stream struct {
	*bufio.Reader
	// Damage, once the stream has ended, says why it did so early, if it did.
	Damage  error
	closers []io.Closer
}

// Close closes the file.
func (s *Stream) Close() (err error) {
	for _, c := range slices.Backward(s.closers) {
		err = errors.Join(err, c.Close())
	}
	return err
}

// Open starts at the first sample. A WAV file's header fills in the Recording.
func (r *Recording) Open() (*Stream, error) {
	packed, err := r.file.open()
	if err != nil {
		return nil, err
	}
	in, err := unpack(r.Name, packed)
	if err != nil {
		return nil, err
	}
	if r.Header > 0 {
		_, _ = io.CopyN(io.Discard, in, r.Header) // an error comes again with the next read
	} else if isWAV(in.Reader) {
		var samples io.Reader
		if samples, err = r.readWAV(in.Reader); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", r.Name, err), in.Close())
		}
		in.Reader = bufio.NewReader(samples)
	}
	return in, nil
}

// TimeOf returns when a sample was taken, or zero if the recording does not say.
func (r *Recording) TimeOf(at float64) time.Time {
	if len(r.Segments) == 0 {
		return time.Time{}
	}
	// The nearest date before it counts or, failing that, the first one after.
	own := max(sort.Search(len(r.Segments), func(i int) bool { return float64(r.Segments[i].Start) > at })-1, 0)
	dated := own
	for dated > 0 && r.Segments[dated].Time.IsZero() {
		dated--
	}
	if r.Segments[dated].Time.IsZero() {
		dated = slices.IndexFunc(r.Segments, func(s sigmf.Segment) bool { return !s.Time.IsZero() })
	}
	if dated < 0 {
		return time.Time{}
	}
	s := r.Segments[dated]
	seconds := (at - float64(s.Start)) / cmp.Or(r.SampleRate, s.SymbolRate)
	if !(-1e9 < seconds && seconds < 1e9) {
		return time.Time{}
	}
	return s.Time.Add(time.Duration(seconds * float64(time.Second)))
}
