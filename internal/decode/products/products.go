// Package products turns trusted frames into the files of decode's folder.
package products

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/decode/spool"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Part is a group of files that can be asked for alone: the file of a layer, Images, VICAR or CSV.
type Part string

// The parts that are not layers.
const (
	Images Part = "images"
	VICAR  Part = "vicar" // the pictures again, and only on request
	CSV    Part = "csv"
)

// Parts lists them all.
var Parts = []Part{Part(layer.Frames), Part(layer.VCDUs), Part(layer.Packets), Part(layer.TDM), Images, VICAR, CSV}

// Patterns matches, with path.Match, every file that a Writer may create.
var Patterns = func() []string {
	patterns := []string{layer.Frames.File(), layer.VCDUs.File(), layer.Packets.File(), layer.TDM.File()}
	for digits := 4; digits <= 7; digits++ {
		name := "images/" + strings.Repeat("[0-9]", digits)
		patterns = append(patterns, name+".png", name+".vic")
	}
	for _, s := range sheets {
		patterns = append(patterns, s.name+".csv")
	}
	return patterns
}()

// dumpPrefix opens the names of the files of VCDUs and packets that came in TDM frames.
const dumpPrefix = "dumped-"

// Writer writes the files of one folder. What belongs to a part that was not asked for is nil.
type Writer struct {
	files                       files // of the layers
	frames, vcdus, packets, tdm *file

	extractor *vcdu.Extractor
	tdmBits   spool.Spool
	dumps     dumps
	scratch   []byte
	byAPID    [128]int64
	batch     batch
	unpacker  relay[batch]

	// Until Close, these belong to the unpacker's goroutine, as do the counts of sets and the warnings.
	derived files // the pictures and tables
	reader  *dataset.Reader
	sheets  *sheetWriter
	sorter  sorter
	images  *imageWriter

	warnings int
	summary  Summary
}

// batch is packets, end to end, and the warnings that came with them.
type batch struct {
	bytes    []byte
	packets  []batched
	warnings []error
}

type batched struct {
	place vcdu.Place
	size  int
}

// New returns a Writer of the given parts, or of all but VICAR if none is given. m may be nil.
// Call Discard when done, whether or not Close was called.
func New(create func(name string) (io.WriteCloser, error), m *manifest.Manifest, only ...Part) *Writer {
	w := &Writer{files: newFiles(create), derived: newFiles(create)}
	w.unpacker.work = w.unpack
	w.extractor = vcdu.NewExtractor(w.addPacket)
	wanted := func(p Part) bool { return len(only) == 0 && p != VICAR || slices.Contains(only, p) }
	stream := func(l layer.Layer) *file {
		if !wanted(Part(l)) {
			return nil
		}
		return w.files.open(l.File())
	}
	w.frames, w.vcdus, w.packets, w.tdm = stream(layer.Frames), stream(layer.VCDUs), stream(layer.Packets), stream(layer.TDM)

	if m == nil {
		m = new(manifest.Manifest)
	}
	if wanted(CSV) {
		maps, err := inspect.HistoryOf(m)
		if err != nil {
			w.files.err = err
		}
		w.sheets = newSheetWriter(&w.derived, maps)
	}
	if wanted(Images) || wanted(VICAR) {
		w.images = newImageWriter(&w.derived, m.PlaybackTables, w.warn)
		w.images.png, w.images.vicar = wanted(Images), wanted(VICAR)
		w.sorter.done = w.images.add
	}
	if wanted(CSV) || w.images != nil {
		w.reader = dataset.NewReader(dataset.Options{Fault: w.warn}, w.addSet)
	}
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
		h := v.Header()
		if w.summary.VCDUs[h.VCID]++; h.VCID != h.VCID.Home() {
			w.dumps.isNew(h)
		}
		w.extract(v)
	}
	return cmp.Or(w.files.err, w.unpacker.err)
}

func (w *Writer) extract(v *vcdu.VCDU) {
	if err := w.extractor.Add(v); err != nil {
		w.batch.warnings = append(w.batch.warnings, err)
	}
	if len(w.batch.bytes) >= flushSize || len(w.batch.warnings) > maxWarnings {
		w.sendBatch()
	}
}

func (w *Writer) sendBatch() {
	b := w.unpacker.send(w.batch)
	w.batch = batch{b.bytes[:0], b.packets[:0], nil}
}

// unpack turns packets into rows and pictures, beside the decoding of further frames.
func (w *Writer) unpack(b batch) error {
	for _, err := range b.warnings {
		w.warn(err)
	}
	for _, p := range b.packets {
		w.reader.Add(p.place, b.bytes[:p.size])
		if b.bytes = b.bytes[p.size:]; w.reader.Err() != nil {
			return w.reader.Err()
		}
	}
	return w.derived.err
}

func (w *Writer) addPacket(place vcdu.Place, bytes []byte) {
	w.byAPID[bytes[0]%128]++
	if w.dumps.reading {
		w.addDumpedPacket(place, bytes)
		return
	}
	if w.packets.write(bytes); w.reader != nil {
		w.batch.bytes, w.batch.packets = append(w.batch.bytes, bytes...), append(w.batch.packets, batched{place, len(bytes)})
	}
}

func (w *Writer) count(s *dataset.Set) {
	if w.summary.Sets++; s.Estimated {
		w.summary.Estimated++
	}
}

func (w *Writer) addSet(s *dataset.Set) {
	w.count(s)
	if w.sheets != nil {
		w.sheets.add(s, string(s.Type.Name))
	}
	if w.images != nil && (s.Type == packet.SSI1 || s.Type == packet.SSI2) {
		w.sorter.add(s)
	}
}

// Close makes the pictures and CSV files from what has been waiting, and finishes every file.
func (w *Writer) Close(ctx context.Context) (Summary, error) {
	w.sendBatch()
	err := w.unpacker.wait()
	if err == nil {
		err = w.takeDumps(ctx)
	}
	if err == nil && w.reader != nil {
		if err = w.reader.Close(ctx); err == nil {
			w.sorter.finish()
			err = w.takeTDM(ctx)
		}
	}
	if err != nil {
		return Summary{}, err
	}
	if w.sheets != nil {
		w.sheets.finish()
	}
	if w.images != nil {
		w.images.collect(0)
	}
	return w.summarise(), cmp.Or(w.files.close(), w.derived.close(), ctx.Err())
}

// Discard lets go of whatever is still open.
func (w *Writer) Discard() {
	_, _, _ = w.unpacker.wait(), w.files.close(), w.derived.close()
	w.tdmBits.Discard()
	if w.reader != nil {
		w.reader.Discard()
	}
}
