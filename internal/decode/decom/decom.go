// Package decom decommutates TDM frames: it takes out of them the data sets, pictures and
// dumped VCDUs that playback would have made packets of (GLL-3-280 §3.9).
package decom

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/ontape"
)

// Sink takes what the frames hold, which is valid during the call. A nil function spares the work.
type Sink struct {
	// Set gets a data set in the form of the packet type that it names, with the format that carried it.
	Set     func(*dataset.Set, *tdm.Format)
	Picture func(Picture)
	VCDU    func(*vcdu.VCDU)
}

// Summary counts the frames.
type Summary struct {
	Whole int64
	// Cut counts those that were cut short or cannot be shown to be whole. They give nothing.
	Cut      int64
	FirstCut sclk.Time
	// Noisy means that some of the bits whose values are known came wrong, so that any of the others may have.
	Noisy bool
}

// Err returns a warning about the frames that were cut, or nil.
func (s Summary) Err() error {
	if s.Cut == 0 {
		return nil
	}
	return fmt.Errorf("nothing is taken from %s that a change of mode or a gap may have cut short, the first at %s", layer.TDM.Count(s.Cut), s.FirstCut)
}

type decommutator struct {
	Sink
	Summary
	embedded ontape.Assembler
	scans    ontape.Scans
	camera   camera
	set      dataset.Set
	buffer   []byte
}

// Read takes a byte-aligned stream to its end.
func Read(ctx context.Context, in io.Reader, sink Sink) (Summary, error) {
	d := decommutator{Sink: sink, embedded: ontape.Assembler{Content: tdm.EmbeddedLPW}, camera: camera{done: sink.Picture}}
	for frames := tdm.NewReader(in); ctx.Err() == nil; {
		f, err := frames.Next()
		if errors.Is(err, io.EOF) {
			d.camera.finish()
			break
		} else if err != nil {
			return d.Summary, err
		}
		if f.Whole() {
			d.Whole++
			d.take(f)
		} else if d.Cut++; d.Cut == 1 {
			d.FirstCut = f.Header.Clock.Time()
		}
	}
	return d.Summary, ctx.Err()
}

func (d *decommutator) take(f tdm.Frame) {
	received, _, err := tdm.ParseHeader(f.Bytes)
	mended := err != nil || received != f.Header
	d.Noisy = d.Noisy || mended
	if f.Format.Has(tdm.Engineering) {
		// The field has a clock of its own, which can vouch for a frame that has no neighbour to do so.
		agrees := eng.Clock(f.Format.Part(f.Bytes, tdm.Engineering, 0)) == f.Header.Clock
		f.Estimated = !agrees || f.Estimated && mended
	}
	if d.Set != nil {
		d.takeSets(f)
	}
	if d.Picture != nil {
		d.camera.take(f)
	}
	if f.Format.Has(tdm.Dump) {
		dump := f.Format.Part(f.Bytes, tdm.Dump, 0)
		d.Noisy = d.Noisy || slices.Max(dump[vcdu.Size:]) != 0
		if d.VCDU != nil {
			d.VCDU((*vcdu.VCDU)(dump))
		}
	}
}
