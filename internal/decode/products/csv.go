package products

import (
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/decode/inspect"
)

// sheetWriter writes data sets as rows. A file is created with its first row.
type sheetWriter struct {
	files *files
	open  []openSheet // in the order of sheets
	stamp []byte

	maps        inspect.History
	engineering map[commutation]plan
	unknownMap  bool
}

type openSheet struct {
	file *file
	// The plan for each size of set. The first is for any other.
	plans []plan
	sizes []int
}

func newSheetWriter(fs *files, maps inspect.History) *sheetWriter {
	return &sheetWriter{files: fs, open: make([]openSheet, len(sheets)), maps: maps, engineering: map[commutation]plan{}}
}

// add writes a set. carrier names the packet type or TDM format that brought it.
func (w *sheetWriter) add(s *dataset.Set, carrier string) {
	sh := sheetOf(s)
	if sh == nil {
		return
	}
	o := &w.open[sh.index]
	if o.file == nil {
		*o = w.create(sh)
	}
	if sh.rows != nil {
		w.stamp = appendStamp(w.stamp[:0], s, carrier)
		o.file.keep(sh.rows(w, o.file.buf, w.stamp, s))
		return
	}
	p := o.plans[0]
	for i, size := range o.sizes {
		if size == len(s.Data) {
			p = o.plans[i]
		}
	}
	o.file.keep(p.append(appendStamp(o.file.buf, s, carrier), s.Data))
}

// appendStamp appends the columns that every file has.
func appendStamp(dst []byte, s *dataset.Set, carrier string) []byte {
	return append(append(appendFlag(appendTime(dst, s.Time), s.Estimated), ','), carrier...)
}

func (w *sheetWriter) create(sh *sheet) openSheet {
	o := openSheet{file: w.files.open(sh.name + ".csv")}
	for _, l := range append([]layout.Layout{sh.columns}, sh.parts...) {
		o.plans, o.sizes = append(o.plans, newPlan(sh.columns, l)), append(o.sizes, l.Bytes())
	}
	header := []byte("sclk,seconds,estimated,type")
	for name := range sh.columns.Values() {
		header = append(append(header, ','), name...)
	}
	o.file.write(header)
	return o
}

// finish ends each file's last line.
func (w *sheetWriter) finish() {
	for _, o := range w.open {
		o.file.write([]byte{'\n'})
	}
}
