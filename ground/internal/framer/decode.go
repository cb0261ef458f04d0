package framer

import (
	"bytes"
	"encoding/binary"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
)

// standing says how far a decoded frame's start and polarity can be believed. The
// words cannot tell: inverted, or rotated by a row, they are codewords still.
type standing uint8

const (
	doubtful  standing = iota // only the number of a neighbouring frame can vouch for it
	plausible                 // it has its marker, and nothing speaks against it
	certain                   // it lies between two markers, or has no symbol error at all
)

// decoded is a frame whose words have all been decoded.
type decoded struct {
	feedback.Result
	start, end        place
	standing          standing
	spliced, unmarked bool
	esn0              float64
}

// stage undoes one of the two convolutional codes by algebra.
type stage struct {
	inverter     *conv.Inverter
	encoder      *conv.Encoder
	input, again []byte
}

// undo sets s.input, and reports whether it encodes to the symbols again. Their
// first few bytes depend on an earlier state of the encoder, and are not compared.
func (s *stage) undo(symbols []byte) bool {
	const unsettled = 6
	s.input = s.inverter.Append(s.input[:0], symbols)
	s.encoder.Reset()
	s.again = s.encoder.Append(s.again[:0], s.input)
	return bytes.Equal(s.again[unsettled:], symbols[unsettled:])
}

// undo reports which of the codes a frame's symbols obey exactly, and returns its bytes if both.
func (w *worker) undo(start place) (mds bool, frameBytes []byte) {
	if start.at < 0 || start.at+frame.Symbols > w.window.end {
		return false, nil
	}
	w.hard = resize(w.hard, frame.Symbols/8)
	w.window.packed(w.hard, start)
	if mds = w.mds.undo(w.hard); !mds || !w.cds.undo(w.mds.input) {
		return mds, nil
	}
	// The first two bytes come from symbols that were not compared. They are the marker's.
	binary.BigEndian.PutUint16(w.cds.input, uint16(w.profile.SyncMarker>>48))
	return true, w.cds.input
}

// flawless returns the frame at start if it has no error of any kind. Its bytes last until the next call.
func (w *worker) flawless(start place) (decoded, bool) {
	_, f := w.undo(start)
	end := place{start.at + frame.Symbols, start.inverted}
	return decoded{Result: feedback.Result{Frame: f}, start: start, end: end, standing: certain}, w.coder.Check(f) && !idle(f)
}

// idle reports whether all rows are alike. Such words are codewords, and a dead or idling link gives them.
func idle(f []byte) bool {
	return bytes.Equal(f[frame.MarkerSize:frame.Size-frame.Words], f[frame.MarkerSize+frame.Words:])
}

// decode returns the frame of a candidate, or nil.
func (w *worker) decode(c candidate) (*decoded, error) {
	f := &decoded{start: c.start, end: c.end(), unmarked: c.head == 0}
	mds, exact := w.undo(c.start)
	marked := exact != nil && frame.Marker(binary.BigEndian.Uint64(exact)) == w.profile.SyncMarker
	switch {
	case marked || exact != nil && c.stray == nil:
		// The symbols are clean, so any errors were made before the encoder.
		if changed, err := w.coder.Correct(exact); err == nil {
			f.Frame, f.ByteErrors = bytes.Clone(exact), changed
		}
	case mds && exact == nil:
		// The channel is clean, and what it carries is not a whole frame.
	default:
		if err := w.decodeSoft(f, c); err != nil || w.sentInPart(f) {
			return nil, err
		}
	}
	anchored := c.head > 0 && c.tail > 0
	if f.Frame == nil || idle(f.Frame) && !anchored {
		return nil, nil
	}
	if anchored || marked {
		f.standing = certain
	}
	return f, nil
}

// sentInPart reports whether f came without an error but lacks whole bytes, as when modulation
// goes off. Parity could fill in a few, but a run does not count such a frame as sent.
func (w *worker) sentInPart(f *decoded) bool {
	from, to := max(f.start.at, 0), min(f.end.at, w.window.end)
	missing := frame.Symbols - (to - from)
	// Other accidents can look like such a break too, but then the splice explains nearly every symbol.
	other := f.end.inverted != f.start.inverted || missing < 0 || missing%tdmByteSymbols != 0
	if f.Frame == nil || other && f.SymbolErrors < feedback.RowSymbols || (from-f.start.at)%tdmByteSymbols != 0 {
		return false
	}
	locks := w.cleanLocks(from, to-(to-from)%tdmByteSymbols)
	return len(locks) > 1 || len(locks) == 1 && missing > 0
}

func (w *worker) decodeSoft(f *decoded, c candidate) (err error) {
	if w.long == nil {
		if w.long, err = feedback.New(w.profile, w.coder); err != nil {
			return err
		}
	}
	w.soft = resize(w.soft, frame.Symbols+feedback.MarkerSymbols)
	w.window.symbols(w.soft, c.start)
	if c.stray != nil && w.splice(f, *c.stray, true) {
		return nil
	}
	symbols := w.soft
	if c.tail == 0 {
		symbols = symbols[:frame.Symbols]
	}
	f.add(w.long.Decode(symbols, c.head > 0))
	switch {
	case f.Frame != nil:
		if c.head >= markScore && c.stray == nil && w.long.Aligned(symbols, f.Frame) {
			f.standing = plausible
		}
	case c.head >= sureScore && c.tail == 0 && c.stray == nil:
		// No marker follows to show what happened, so try the commonest accidents.
		end := c.end()
		for _, guess := range []place{{end.at - 1, end.inverted}, {end.at + 1, end.inverted}, {end.at, !end.inverted}} {
			if w.splice(f, guess, false) {
				break
			}
		}
	}
	return nil
}

// splice decodes f, whose symbols are in w.soft, as a frame that ends at the given place.
func (w *worker) splice(f *decoded, end place, marked bool) bool {
	late := make([]int8, frame.Symbols, len(w.soft))
	if marked {
		late = late[:cap(late)]
	}
	w.window.symbols(late, place{end.at - frame.Symbols, end.inverted})
	if f.add(w.long.Splice(w.soft, late, int(f.end.at-end.at))); f.Frame != nil {
		f.end, f.spliced = end, true
	}
	return f.spliced
}

// add takes the result of another attempt.
func (f *decoded) add(r feedback.Result) {
	r.Passes += f.Passes
	f.Result = r
}
