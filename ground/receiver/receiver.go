// Package receiver is the reference decoder. From channel symbols alone it finds
// the code, symbol phase, polarity and frames, and passes on only what it trusts.
//
// It takes the stream in batches. Clean frames that follow one another are undone
// algebraically. At the first that is not, it searches the rest of the batch for
// markers, decodes the frames there in parallel, and looks for TDM between them.
package receiver

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"

	"go.uber.org/zap"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// maxThreads is as many as a batch keeps busy. It also bounds the memory, at about 2 MB each.
const maxThreads = 32

// Lengths in symbols. None depends on the number of threads, so the output does not either.
const (
	batchSymbols = 128 * frame.Symbols
	// slack is the longest slip that a frame can survive: the parity of its weakest words.
	slack     = 10 * feedback.RowSymbols
	lookAhead = frame.Symbols + 2*slack
)

// Options says how to read a stream.
type Options struct {
	Format   symbol.Format       // packed if empty
	Profile  frame.Profile       // the default one if zero
	Threads  int                 // all cores if 0
	Log      *zap.Logger         // may be nil
	Progress func(symbols int64) // may be nil
}

// Sink takes what is decoded, in order, on the caller's goroutine. Either function
// may be nil. The bytes are valid only during the call, and an error ends the decoding.
type Sink struct {
	Frame func(Frame) error
	TDM   func([]byte) error
}

// Frame is a transfer frame that can be trusted.
type Frame struct {
	Bytes       []byte
	FirstSymbol int64 // negative if the stream starts inside it
}

// place is a point in the stream, with the polarity there.
type place struct {
	at       int64
	inverted bool
}

type receiver struct {
	window   *window
	marker   *marker
	crew     *crew
	sequence *sequence
	tdm      *tdmReader
	summary  *Summary

	// next is the first symbol not yet accounted for, and where a frame is expected.
	next place
}

// Decode reads in to its end. Damage is no error: the Summary reports it. Finding
// nothing is one only if the input also looks like another format.
func Decode(ctx context.Context, in io.Reader, o Options, sink Sink) (Summary, error) {
	o.Format, o.Profile = cmp.Or(o.Format, symbol.Packed), cmp.Or(o.Profile, frame.DefaultProfile())
	o.Threads, o.Log = min(cmp.Or(max(o.Threads, 0), runtime.GOMAXPROCS(0)), maxThreads), cmp.Or(o.Log, zap.NewNop())
	symbols, err := symbol.NewReader(in, o.Format)
	if err != nil {
		return Summary{}, err
	}
	r, err := newReceiver(symbols, o, sink)
	if err != nil {
		return Summary{}, err
	}
	r.window.mismatch = symbols.Mismatch()
	if err := r.run(ctx, o); err != nil {
		return *r.summary, err
	}
	return *r.summary, r.summary.conclude(r.window)
}

func newReceiver(symbols *symbol.Reader, o Options, sink Sink) (*receiver, error) {
	coder, err := frame.NewCoder(o.Profile)
	if err != nil {
		return nil, err
	}
	r := &receiver{window: &window{in: symbols}, summary: &Summary{Format: o.Format, Gaps: []Gap{}}}
	r.sequence = &sequence{coder: coder, sink: sink.Frame, summary: r.summary, log: o.Log}
	if r.marker, err = newMarker(o.Profile); err != nil {
		return nil, err
	}
	if r.crew, err = newCrew(o, coder, r.window); err != nil {
		return nil, err
	}
	r.tdm = &tdmReader{profile: o.Profile, window: r.window, crew: r.crew, sink: sink.TDM, summary: r.summary}
	return r, nil
}

func (r *receiver) run(ctx context.Context, o Options) error {
	for warned := false; ; warned = true {
		limit, last := r.next.at+batchSymbols, false
		r.window.dropBefore(r.next.at - 2*slack)
		switch err := r.window.fill(ctx, limit+lookAhead); {
		case errors.Is(err, io.EOF):
			limit, last = r.window.end, true
		case err != nil:
			return err
		}
		if !warned && !last && r.window.mismatch != nil {
			o.Log.Warn(r.window.mismatch.Error()) // now, since a long file may take long to yield nothing
		}
		if err := r.followClean(limit); err != nil {
			return err
		}
		if r.next.at < limit {
			if err := r.search(ctx, limit, last); err != nil {
				return err
			}
		}
		if last {
			return r.sequence.finish(r.window.end)
		}
		if o.Progress != nil {
			o.Progress(r.next.at)
		}
	}
}

// followClean takes frames for as long as they follow one another without an error.
func (r *receiver) followClean(limit int64) error {
	for r.next.at < limit {
		f, ok := r.crew.workers[0].flawless(r.next)
		if !ok {
			break
		}
		if err := r.accept(&f); err != nil {
			return err
		}
	}
	return nil
}

func (r *receiver) accept(f *decoded) error {
	r.next = f.end
	r.tdm.afterFrame(f)
	return r.sequence.add(f)
}

// search deals with everything up to about limit.
func (r *receiver) search(ctx context.Context, limit int64, last bool) error {
	marks, err := r.findMarks(ctx, r.next.at-slack, limit+frame.Symbols+slack)
	if err != nil {
		return err
	}
	// Ending at a marker keeps what there is of a lost frame within one batch.
	if near := marks.sure().between(max(limit-frame.Symbols, r.next.at+1), limit); !last && len(near) > 0 {
		limit = near[0].at
	}
	frames, err := r.findFrames(ctx, marks, limit)
	if err != nil {
		return err
	}
	sure := marks.sure()
	for _, f := range frames {
		if err := r.between(ctx, sure, gap{from: r.next.at, to: f.start.at, frame: &f.start}); err != nil {
			return err
		}
		if err := r.accept(f); err != nil {
			return err
		}
	}
	return r.between(ctx, sure, gap{from: r.next.at, to: limit, open: !last})
}

// between accounts for symbols that belong to no decoded frame.
func (r *receiver) between(ctx context.Context, sure marks, g gap) error {
	if g.to <= g.from {
		return nil
	}
	g.marks = sure.between(g.from, g.to)
	starts, done, err := r.tdm.read(ctx, g)
	r.sequence.miss(g, starts, r.window.end)
	r.next.at = done
	return err
}
