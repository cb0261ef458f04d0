// Package feedback decodes one transfer frame from soft symbols whose start is known.
//
// It works in JPL's rounds: Viterbi, then Reed-Solomon on the words that yield,
// then Viterbi again along the bytes now known. Where the rounds stall, it asks the
// trellis how sure each byte is, and erases the least sure.
package feedback

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// Lengths in symbols.
const (
	ByteSymbols   = frame.Symbols / frame.Size
	MarkerSymbols = frame.MarkerSize * ByteSymbols
	RowSymbols    = frame.Words * ByteSymbols
	// MemorySymbols of a frame's first symbols still depend on what came before it.
	MemorySymbols = 52
)

// byStrength lists the words by their parity, most first.
var byStrength = [frame.Words]int{0, 4, 2, 6, 1, 3, 5, 7}

type word = [rs.MaxWord]byte

// Result is what became of a frame.
type Result struct {
	Frame        []byte // nil if it could not be decoded
	Passes       int    // of the Viterbi decoder; soft output counts as two
	ByteErrors   int    // that the first pass left
	SymbolErrors int
	Rescued      bool // whether the rounds alone would have lost it
}

// Decoder decodes frames of one profile. It is not safe for concurrent use.
type Decoder struct {
	marker  []byte
	coder   *frame.Coder
	viterbi *viterbi.Decoder
	encoder *conv.Encoder

	symbols []int8
	known   []int8 // an entry a bit, as the Viterbi decoder takes them
	bytes   []byte // the best guess at the frame so far
	pending []int  // the words not yet decoded, strongest first
	result  Result

	first, hard, coded []byte
	costs              []viterbi.Costs
	misses             [frame.Symbols / blockSymbols]int
}

// New returns a decoder for the frames that coder builds under profile p.
func New(p frame.Profile, coder *frame.Coder) (*Decoder, error) {
	v, err := viterbi.New(p.CascadeCode())
	if err != nil {
		return nil, err
	}
	encoder, err := conv.NewEncoder(p.CascadeCode())
	if err != nil {
		return nil, err
	}
	return &Decoder{
		marker: binary.BigEndian.AppendUint64(nil, uint64(p.SyncMarker)), coder: coder, viterbi: v, encoder: encoder,
		known: make([]int8, 8*(frame.Size+frame.MarkerSize)),
	}, nil
}

// Decode decodes frame.Symbols symbols, followed by those of the next marker if that
// was seen. Marked says whether the frame's own marker was.
//
// Every word of the result is a codeword that chance does not explain. Since an
// inverted or rotated word is one too, the caller must vouch for polarity and start.
func (d *Decoder) Decode(symbols []int8, marked bool) Result {
	d.symbols, d.result, d.pending = symbols, Result{}, slices.Clone(byStrength[:])
	clear(d.known)
	for i, b := range d.marker {
		d.pin(frame.Size+i, b)
		if marked {
			d.pin(i, b)
		}
	}
	d.hard = symbol.AppendPacked(d.hard[:0], symbols[:frame.Symbols])
	d.pass()
	d.first = append(d.first[:0], d.bytes...)
	if d.compare(); d.quiet() {
		// The channel has changed no byte, so any errors were made before the encoder.
		// Symbols say nothing of those, and the code's own reach is all there is.
		if _, err := d.coder.Correct(d.bytes); err != nil {
			return d.result
		}
		return d.finish()
	}
	if d.blankBursts() {
		d.pass()
	}
	for d.acceptWords(d.hardWord) || d.acceptWords(d.softWords()) {
		if len(d.pending) == 0 {
			return d.finish()
		}
		d.pass()
	}
	return d.result
}

func (d *Decoder) pass() {
	d.bytes = d.viterbi.Decode(d.bytes[:0], d.symbols, d.known)[:frame.Size]
	d.result.Passes++
}

func (d *Decoder) pin(place int, value byte) {
	symbol.AppendSoft(d.known[8*place:8*place], []byte{value})
}

// acceptWords pins each pending word that decode gives, and reports whether there was any.
func (d *Decoder) acceptWords(decode func(index int) (word, bool)) bool {
	before := len(d.pending)
	d.pending = slices.DeleteFunc(d.pending, func(index int) bool {
		w, ok := decode(index)
		for row := 0; ok && row < len(w); row++ {
			d.bytes[frame.Index(index, row)] = w[row]
			d.pin(frame.Index(index, row), w[row])
		}
		return ok
	})
	return len(d.pending) < before
}

func column(bytes []byte, index int) (w word) {
	for row := range w {
		w[row] = bytes[frame.Index(index, row)]
	}
	return w
}

// hardWord decodes a word as it stands, unless it takes so many corrections that chance could explain them.
func (d *Decoder) hardWord(index int) (word, bool) {
	received, erasures := column(d.bytes, index), d.blindRows(index)
	w := received
	errors, err := d.coder.Code(index).Correct(w[:], erasures)
	for _, row := range erasures {
		if w[row] != received[row] {
			errors--
		}
	}
	return w, err == nil && chanceOfFit(frame.ParitySize(index), errors, len(erasures)) < negligible
}

func (d *Decoder) finish() Result {
	copy(d.bytes, d.marker)
	for i := frame.MarkerSize; i < frame.Size; i++ {
		if d.bytes[i] != d.first[i] {
			d.result.ByteErrors++
		}
	}
	d.compare()
	for _, n := range d.misses[MarkerSymbols/blockSymbols:] {
		d.result.SymbolErrors += n
	}
	d.result.Frame = bytes.Clone(d.bytes)
	return d.result
}
