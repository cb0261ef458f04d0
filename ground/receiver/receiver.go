// Package receiver is the reference decoder. From channel symbols alone it finds
// the code, symbol phase, polarity and frames, and passes on only what it trusts.
package receiver

import (
	"cmp"
	"context"
	"io"
	"runtime"

	"go.uber.org/zap"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// maxThreads is as many as a batch keeps busy. It also bounds the memory, at about 2 MB each.
const maxThreads = 32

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

// Decode reads in to its end. Damage is no error: the Summary reports it. Finding
// nothing is one only if the input also looks like another format.
func Decode(ctx context.Context, in io.Reader, o Options, sink Sink) (Summary, error) {
	s, log := Summary{Format: cmp.Or(o.Format, symbol.Packed), Gaps: []Gap{}}, cmp.Or(o.Log, zap.NewNop())
	symbols, err := symbol.NewReader(in, s.Format)
	if err != nil {
		return s, err
	}
	mismatch, warned := symbols.Mismatch(), false
	threads := min(cmp.Or(max(o.Threads, 0), runtime.GOMAXPROCS(0)), maxThreads)
	s.Symbols, err = framer.Run(ctx, symbols, cmp.Or(o.Profile, frame.DefaultProfile()), threads, framer.Sink{
		Frame: func(f framer.Frame) error {
			s.count(f)
			return send(sink.Frame, Frame{f.Frame, f.FirstSymbol})
		},
		TDM: func(data []byte) error {
			s.TDMBytes += int64(len(data))
			return send(sink.TDM, data)
		},
		Gap: func(g framer.Gap) {
			s.addGap(Gap(g))
			log.Debug("frames are missing", zap.Int64("first_symbol", g.FirstSymbol), zap.Int64("lost", g.Lost), zap.Int64("cut", g.Cut))
		},
		Batch: func(done int64) {
			if mismatch != nil && !warned {
				log.Warn(mismatch.Error()) // now, since a long file may take long to yield nothing
			}
			if warned = true; o.Progress != nil {
				o.Progress(done)
			}
		},
	})
	if err == nil {
		err = s.conclude(symbols.Leftover, mismatch)
	}
	return s, err
}

func send[T any](to func(T) error, value T) error {
	if to == nil {
		return nil
	}
	return to(value)
}
