package products

import (
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/decode/inspect"
)

// sheetWriter writes data sets as rows. A file is created with its first row.
type sheetWriter struct {
	files *files
	open  map[*sheet]openSheet
	stamp []byte

	maps        inspect.History
	engineering map[commutation]plan
	unknownMap  bool
}

type openSheet struct {
	file *file
	plan plan
}

func newSheetWriter(fs *files, maps inspect.History) *sheetWriter {
	return &sheetWriter{files: fs, open: map[*sheet]openSheet{}, maps: maps, engineering: map[commutation]plan{}}
}

// add writes a set. carrier names the packet type or TDM format that brought it.
func (w *sheetWriter) add(s *dataset.Set, carrier string) {
	sh := sheetOf(s)
	if sh == nil {
		return
	}
	o, ok := w.open[sh]
	if !ok {
		o = w.create(sh)
	}
	// A row starts by ending the line before it.
	w.stamp = appendSeconds(s.Time.Append(append(w.stamp[:0], '\n')), s.Time)
	w.stamp = append(append(appendFlag(w.stamp, s.Estimated), ','), carrier...)
	if sh.rows != nil {
		o.file.keep(sh.rows(w, o.file.buf, w.stamp, s))
	} else {
		o.file.keep(o.plan.append(append(o.file.buf, w.stamp...), s.Data))
	}
}

func (w *sheetWriter) create(sh *sheet) openSheet {
	o := openSheet{file: w.files.open(sh.name + ".csv"), plan: newPlan(sh.columns, sh.columns)}
	header := []byte("sclk,seconds,estimated,type")
	for name := range sh.columns.Values() {
		header = append(append(header, ','), name...)
	}
	o.file.write(header)
	w.open[sh] = o
	return o
}

// finish ends each file's last line.
func (w *sheetWriter) finish() {
	for _, o := range w.open {
		o.file.write([]byte{'\n'})
	}
}
