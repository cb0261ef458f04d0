// Package products turns trusted frames into the files of decode's folder.
package products

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/gllcds/gllcds/internal/format/frame"
	"github.com/gllcds/gllcds/internal/format/manifest"
	"github.com/gllcds/gllcds/internal/format/packet"
	"github.com/gllcds/gllcds/internal/format/vcdu"
)

// Part is a group of files that can be asked for alone.
type Part string

// The parts of the folder.
const (
	Frames  Part = "frames"
	VCDUs   Part = "vcdus"
	Packets Part = "packets"
	TDM     Part = "tdm"
	Images  Part = "images"
	CSV     Part = "csv"
)

// Parts lists them all.
var Parts = []Part{Frames, VCDUs, Packets, TDM, Images, CSV}

// Patterns matches, with path.Match, every file that a Writer may create.
var Patterns = []string{"frames.bin", "vcdus.bin", "packets.bin", "tdm.bin"}

// Summary counts what the frames held.
type Summary struct {
	VCDUs   [vcdu.Channels]int64  `json:"vcdus"` // by channel
	Packets map[packet.Name]int64 `json:"packets"`
	// Fragments counts pieces of packets whose other bytes never came.
	Fragments int64 `json:"fragments"`
	Pictures  int   `json:"pictures"`
	// Warnings are sentences for the user about data that was passed over or guessed at.
	Warnings []string `json:"warnings,omitempty"`
}

// Writer writes the files of one folder.
type Writer struct {
	files                       files
	frames, vcdus, packets, tdm *file

	extractor *vcdu.Extractor
	scratch   []byte
	byAPID    [128]int64
	summary   Summary
}

// New returns a Writer of the given parts, or of all if none is given. m may be nil.
// Call Discard when done, whether or not Close was called.
func New(create func(name string) (io.WriteCloser, error), m *manifest.Manifest, only ...Part) *Writer {
	w := &Writer{files: files{create: create}}
	stream := func(p Part) *file {
		if len(only) > 0 && !slices.Contains(only, p) {
			return nil
		}
		return w.files.open(string(p) + ".bin")
	}
	w.frames, w.vcdus, w.packets, w.tdm = stream(Frames), stream(VCDUs), stream(Packets), stream(TDM)
	w.extractor = vcdu.NewExtractor(func(_ vcdu.Place, p []byte) {
		w.packets.write(p)
		w.byAPID[p[0]%128]++
	})
	return w
}

// AddFrame takes the next transfer frame. An error means that a file cannot be written.
func (w *Writer) AddFrame(bytes []byte) (err error) {
	if _, w.scratch, err = frame.Parse(w.scratch[:0], bytes); err != nil {
		return err
	}
	w.frames.write(bytes)
	w.vcdus.write(w.scratch)
	for unit := range slices.Chunk(w.scratch, vcdu.Size) {
		v := (*vcdu.VCDU)(unit)
		w.summary.VCDUs[v.Header().VCID]++
		if err := w.extractor.Add(v); err != nil && len(w.summary.Warnings) < 10 {
			w.summary.Warnings = append(w.summary.Warnings, err.Error())
		}
	}
	return w.files.err
}

// AddTDM takes the next bytes of TDM telemetry.
func (w *Writer) AddTDM(bytes []byte) error {
	w.tdm.write(bytes)
	return w.files.err
}

// Close finishes every file.
func (w *Writer) Close(ctx context.Context) (Summary, error) {
	w.summary.Fragments = w.extractor.Fragments()
	w.summary.Packets = map[packet.Name]int64{}
	for apid, n := range w.byAPID {
		if n > 0 {
			w.summary.Packets[packet.APID(apid).Type().Name] = n
		}
	}
	return w.summary, errors.Join(ctx.Err(), w.files.close())
}

// Discard lets go of whatever is still open.
func (w *Writer) Discard() { _ = w.files.close() }
