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
)

// Lengths in symbols. None depends on the number of threads, so the output does not either.
const (
	batchSymbols = 128 * frame.Symbols
	// slack is the longest slip that a frame can survive: the parity of its weakest words.
	slack     = 10 * feedback.RowSymbols
	lookAhead = frame.Symbols + 2*slack
)

// Source gives symbols in blocks that are a multiple of 8, except the last, and then io.EOF.
type Source interface {
	// Hard reports whether to call AppendPacked or AppendSoft. It never changes.
	Hard() bool
	AppendPacked([]byte) ([]byte, error)
	AppendSoft([]int8) ([]int8, error)
}

// Options says how to read a stream.
type Options struct {
	Profile frame.Profile
	Threads int
	Live    bool // whether to pass on each frame as soon as it has come, and not in batches
}

// Sink takes what is found, in order. The bytes are valid only during the call, and an error ends the work.
type Sink struct {
	Frame func(Frame) error
	TDM   func(firstSymbol int64, data []byte) error
	Gap   func(Gap)
	Piece func(Piece) error // may be nil
}

// Frame is a transfer frame that can be trusted.
type Frame struct {
	feedback.Result
	FirstSymbol                 int64
	EsN0                        float64 // as a ratio; infinite without noise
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
	salvage  *salvage // nil if no pieces are wanted

	// next is the first symbol not yet accounted for, and where a frame is expected.
	next place
	// searched is how far there is no uncoded header.
	searched int64
}

// Run reads in to its end, and returns how many symbols it held.
func Run(ctx context.Context, in Source, o Options, sink Sink) (int64, error) {
	p := o.Profile
	coder, err := frame.NewCoder(p)
	if err != nil {
		return 0, err
	}
	r := &framer{window: &window{in: in}, marker: newMarker(p), sequence: &sequence{coder: coder, sink: sink}}
	if r.crew, err = newCrew(p, o.Threads, coder, r.window); err != nil {
		return 0, err
	}
	r.tdm = &tdmReader{profile: p, window: r.window, crew: r.crew, sink: sink.TDM}
	if sink.Piece != nil {
		r.salvage = &salvage{window: r.window, marker: r.marker, sink: sink.Piece}
	}
	for last := false; err == nil && !last; {
		r.window.dropBefore(r.next.at - 2*slack)
		limit := r.next.at + batchSymbols
		wanted := limit + lookAhead
		if o.Live {
			wanted = r.window.end + 1
		}
		if err = r.window.fill(ctx, wanted); errors.Is(err, io.EOF) {
			limit, last, err = r.window.end, true, nil
		}
		switch first, uncoded := r.findUncoded(); {
		case err != nil:
		case uncoded:
			err, last = r.readUncoded(ctx, first), true
		case o.Live && !last:
			err = r.keepUp(ctx)
		default:
			if err = r.followClean(limit); err == nil && r.next.at < limit {
				err = r.search(ctx, limit, last)
			}
		}
	}
	if err == nil {
		err = r.sequence.finish(r.window.end)
	}
	return r.window.end, err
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
	r.next, f.esn0 = f.end, r.window.esn0(f)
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
	if err := r.takeFrames(ctx, marks, limit); err != nil {
		return err
	}
	return r.between(ctx, marks, gap{from: r.next.at, to: limit, open: !last}, nil)
}

// takeFrames accepts the frames that start before limit, and accounts for what lies before each.
func (r *framer) takeFrames(ctx context.Context, ms marks, limit int64) error {
	frames, err := r.findFrames(ctx, ms, limit)
	for _, f := range frames {
		if err := r.between(ctx, ms, gap{from: r.next.at, to: f.start.at, frame: &f.start}, f); err != nil {
			return err
		}
		if err := r.accept(f); err != nil {
			return err
		}
	}
	return err
}

// between accounts for symbols that belong to no decoded frame.
func (r *framer) between(ctx context.Context, ms marks, g gap, next *decoded) error {
	if g.to <= g.from {
		return nil
	}
	if r.salvage != nil {
		if err := r.salvage.collect(ms, g, r.sequence.latest, next); err != nil {
			return err
		}
	}
	g.marks = ms.between(g.from, g.to).sure()
	starts, done, err := r.tdm.read(ctx, g)
	r.sequence.miss(g, starts, r.window.end)
	r.next.at = done
	return err
}
