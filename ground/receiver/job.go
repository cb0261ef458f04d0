package receiver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/capture"
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/ground/internal/merge"
	"github.com/gllcds/gllcds/internal/files/recording"
)

// maxThreads is as many as a batch keeps busy. It also bounds the memory, at about 2 MB each.
const maxThreads = 32

// job is one call of DecodeAll.
type job struct {
	Options
	sink Sink
	set  *recording.Set
}

func newJob(ctx context.Context, inputs []Input, o Options, sink Sink) (j *job, err error) {
	o.Profile, o.Log = cmp.Or(o.Profile, frame.DefaultProfile()), cmp.Or(o.Log, zap.NewNop())
	o.Threads = min(cmp.Or(max(o.Threads, 0), runtime.GOMAXPROCS(0)), maxThreads)
	if len(inputs) == 0 {
		return nil, errors.New("there is no input")
	}
	if err := o.Profile.Validate(); err != nil {
		return nil, err
	}
	j = &job{Options: o, sink: sink}
	if j.set, err = recording.NewSet(ctx, string(o.Format)); err != nil {
		return nil, err
	}
	for i, in := range inputs {
		if in.Reader == nil {
			err = j.set.AddPath(in.Name)
		} else {
			err = j.set.AddPipe(cmp.Or(in.Name, fmt.Sprint("input ", i+1)), in.Reader)
		}
		if err != nil {
			j.set.Close()
			return nil, err
		}
	}
	for _, name := range j.set.Passed {
		o.Log.Info(name + " is not named like a recording, and is left out")
	}
	j.set.Progress = o.Progress
	return j, nil
}

// alone passes on what one recording gives, as it comes.
func (j *job) alone(ctx context.Context) (Summary, error) {
	return j.read(ctx, j.set.Recordings[0], j.Live, func(c *capture.Capture) framer.Sink {
		return framer.Sink{
			Frame: func(f framer.Frame) error { return j.sendFrame(f.Frame, originOf(c, f.FirstSymbol, f.EsN0)) },
			TDM:   func(_ int64, data []byte) error { return j.sendTDM(data) },
		}
	})
}

// together reads the recordings one after another, and merges what they gave.
func (j *job) together(ctx context.Context) (Summary, error) {
	// Weak symbols take eight times the room of packed ones. No more is kept, whatever a compressed file expands to.
	room := 8*max(j.set.Size, 0) + 64<<20
	m, all := merge.New(j.Profile, room), Summary{Gaps: []Gap{}}
	defer m.Discard()
	// In the order of their names, so that the order of the inputs changes nothing.
	for _, r := range slices.SortedStableFunc(slices.Values(j.set.Recordings), func(a, b *recording.Recording) int { return strings.Compare(a.Name, b.Name) }) {
		m.Begin()
		s, err := j.read(ctx, r, false, func(c *capture.Capture) framer.Sink {
			return framer.Sink{
				Frame: func(f framer.Frame) error { return m.AddFrame(f.Frame, originOf(c, f.FirstSymbol, f.EsN0)) },
				Piece: func(p framer.Piece) error { return m.AddPiece(p, originOf(c, p.FirstSymbol, 0)) },
				TDM: func(at int64, data []byte) error {
					return m.AddTDM(at, data, c.TimeOf(at), c.TimeOf(at+16*int64(len(data))))
				},
			}
		})
		if s.Name = r.Name; err != nil {
			return all, err
		}
		all.Inputs = append(all.Inputs, s)
	}
	counts, err := m.Finish(ctx, j.Threads, j.sendFrame, func(data []byte) error {
		all.TDMBytes += int64(len(data))
		return j.sendTDM(data)
	})
	all.total(counts)
	return all, err
}

// read decodes one recording into a sink, and counts what goes there.
func (j *job) read(ctx context.Context, r *recording.Recording, live bool, sinkOf func(*capture.Capture) framer.Sink) (Summary, error) {
	s := Summary{Gaps: []Gap{}}
	c, err := capture.Open(r, capture.Options{SampleRate: j.SampleRate, Subcarrier: j.Subcarrier, Rate: j.Rate, Profile: j.Profile, Live: live})
	if err != nil {
		return s, err
	}
	defer c.Close()
	const long = 1 << 26 // bytes, which may take long to yield nothing
	if doubt := c.Doubt(); doubt != nil && !c.Proven() && (j.set.Size < 0 && live || j.set.Size > long) {
		j.Log.Warn(r.Name + ": " + doubt.Error())
	}
	inner := sinkOf(c)
	s.Symbols, err = framer.Run(ctx, c, framer.Options{Profile: j.Profile, Threads: j.Threads, Live: live}, framer.Sink{
		Frame: func(f framer.Frame) error {
			s.count(f)
			return inner.Frame(f)
		},
		TDM: func(at int64, data []byte) error {
			s.TDMBytes += int64(len(data))
			return inner.TDM(at, data)
		},
		Gap: func(g framer.Gap) {
			s.addGap(Gap(g))
			j.Log.Debug("frames are missing", zap.Int64("first_symbol", g.FirstSymbol), zap.Int64("lost", g.Lost), zap.Int64("cut", g.Cut))
		},
		Piece: inner.Piece,
	})
	if s.Format, s.Found = Format(c.Format()), c.Found(); err == nil {
		err = s.conclude(c)
	}
	if err != nil {
		return s, fmt.Errorf("decoding %s: %w", r.Name, err)
	}
	return s, nil
}

func originOf(c *capture.Capture, firstSymbol int64, esn0 float64) merge.Origin {
	return merge.Origin{Input: c.Name, FirstSymbol: firstSymbol, EsN0: esn0, Received: c.TimeOf(firstSymbol)}
}

func (j *job) sendFrame(bytes []byte, from merge.Origin) error {
	if j.sink.Frame == nil {
		return nil
	}
	// Eb is per bit of frame data, and the marker counts on neither side.
	const symbolsPerBit = 4.0 * (frame.Size - frame.MarkerSize) / (frame.NumberSize + frame.DataSize)
	return j.sink.Frame(Frame{bytes, from.Input, from.FirstSymbol, 10 * math.Log10(from.EsN0*symbolsPerBit), from.Received})
}

func (j *job) sendTDM(data []byte) error {
	if j.sink.TDM == nil {
		return nil
	}
	return j.sink.TDM(data)
}
