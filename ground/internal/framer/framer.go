// Package framer finds the transfer frames and the TDM in one stream of symbols. It
// needs no help with code, symbol phase or polarity, and passes on only what it trusts.
//
// It takes the stream in batches. Clean frames that follow one another are undone
// algebraically. At the first that is not, it searches the rest of the batch for
// markers, decodes the frames there in parallel, and looks for TDM between them.
package framer

import (
	"context"
	"errors"
	"io"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// Lengths in symbols. None depends on the number of threads, so the output does not either.
const (
	batchSymbols = 128 * frame.Symbols
	// slack is the longest slip that a frame can survive: the parity of its weakest words.
	slack     = 10 * feedback.RowSymbols
	lookAhead = frame.Symbols + 2*slack
)

// Sink takes what is found, in order. The bytes are valid only during the call, and an error ends the work.
type Sink struct {
	Frame func(Frame) error
	TDM   func([]byte) error
	Gap   func(Gap)
	Batch func(done int64) // is called between batches
}

// Frame is a transfer frame that can be trusted.
type Frame struct {
	feedback.Result
	FirstSymbol                 int64
	Inverted, Spliced, Unmarked bool
}

// Gap is the stretch between two trusted frames, or an end of the stream, in which frames are missing.
type Gap struct{ FirstSymbol, Symbols, Lost, Cut, Skipped int64 }

// place is a point in the stream, with the polarity there.
type place struct {
	at       int64
	inverted bool
}

type framer struct {
	window   *window
	marker   *marker
	crew     crew
	sequence *sequence
	tdm      *tdmReader

	// next is the first symbol not yet accounted for, and where a frame is expected.
	next place
}

// Run reads in to its end, and returns how many symbols it held.
func Run(ctx context.Context, in *symbol.Reader, p frame.Profile, threads int, sink Sink) (int64, error) {
	coder, err := frame.NewCoder(p)
	if err != nil {
		return 0, err
	}
	r := &framer{window: &window{in: in}, marker: newMarker(p), sequence: &sequence{coder: coder, sink: sink}}
	if r.crew, err = newCrew(p, threads, coder, r.window); err != nil {
		return 0, err
	}
	r.tdm = &tdmReader{profile: p, window: r.window, crew: r.crew, sink: sink.TDM}
	for {
		limit := r.next.at + batchSymbols
		r.window.dropBefore(r.next.at - 2*slack)
		err := r.window.fill(ctx, limit+lookAhead)
		last := errors.Is(err, io.EOF)
		if last {
			limit, err = r.window.end, nil
		}
		if err == nil {
			err = r.followClean(limit)
		}
		if err == nil && r.next.at < limit {
			err = r.search(ctx, limit, last)
		}
		if err != nil {
			return r.window.end, err
		}
		if last {
			return r.window.end, r.sequence.finish(r.window.end)
		}
		sink.Batch(r.next.at)
	}
}

// followClean takes frames for as long as they follow one another without an error.
func (r *framer) followClean(limit int64) error {
	for r.next.at < limit {
		f, ok := r.crew[0].flawless(r.next)
		if !ok {
			break
		}
		if err := r.accept(&f); err != nil {
			return err
		}
	}
	return nil
}

func (r *framer) accept(f *decoded) error {
	r.next = f.end
	r.tdm.afterFrame(f)
	return r.sequence.add(f)
}

// search deals with everything up to about limit.
func (r *framer) search(ctx context.Context, limit int64, last bool) error {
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
func (r *framer) between(ctx context.Context, sure marks, g gap) error {
	if g.to <= g.from {
		return nil
	}
	g.marks = sure.between(g.from, g.to)
	starts, done, err := r.tdm.read(ctx, g)
	r.sequence.miss(g, starts, r.window.end)
	r.next.at = done
	return err
}
