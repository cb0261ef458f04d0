// Package receiver is the reference decoder. It takes recordings of the downlink, as symbols or as
// baseband samples, in any usual container. From the signal alone it finds the levels, code, phase,
// polarity and frames, and it passes on only what it trusts.
package receiver

import (
	"context"
	"io"
	"time"

	"go.uber.org/zap"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
)

// Format names a type of sample: "packed", "u8", "i8", "i16", "f32", "cu8", "cf32" or any datatype of SigMF.
type Format string

// Options says what the recordings do not say of themselves. The zero value suits most.
type Options struct {
	Format     Format        // of raw samples; by default from the name, or else from the contents
	SampleRate float64       // in Hz
	Subcarrier *float64      // in Hz, and 0 for none; by default it is found
	Rate       tdm.Rate      // the bit rate to try first
	Profile    frame.Profile // the default one if zero

	Merge bool // treat even one recording as several, whose frames may repeat or be out of order
	Live  bool // pass on each frame of one recording as soon as it has come, on one thread

	Threads  int                    // all cores if 0
	Log      *zap.Logger            // may be nil
	Progress func(read, size int64) // in bytes as stored; size is −1 for a stream. May be nil.
}

// Input is a stream or, without a Reader, the path of a recording, an archive or a folder.
type Input struct {
	Name   string
	Reader io.Reader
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
	Input       string    // the recording that gave it, or those whose sum did, as "a + b"
	FirstSymbol int64     // in that recording; negative if it starts inside the frame
	EbN0        float64   // estimated, in dB; infinite without noise
	Received    time.Time // when its first symbol was, if the recording has a date
}

// Decode reads a stream to its end. Damage is no error: the Summary reports it.
// Finding nothing is one only if the stream also looks like something else.
func Decode(ctx context.Context, in io.Reader, o Options, sink Sink) (Summary, error) {
	return DecodeAll(ctx, []Input{{Reader: in}}, o, sink)
}

// DecodeAll is Decode for any number of recordings. Several become one downlink: when all have been read, the sink
// gets each frame once and in the order sent, and then the TDM. Frames that none gives alone come from their sum.
func DecodeAll(ctx context.Context, inputs []Input, o Options, sink Sink) (Summary, error) {
	j, err := newJob(ctx, inputs, o, sink)
	if err != nil {
		return Summary{}, err
	}
	defer j.set.Close()
	if len(j.set.Recordings) == 1 && !o.Merge {
		return j.alone(ctx)
	}
	return j.together(ctx)
}
