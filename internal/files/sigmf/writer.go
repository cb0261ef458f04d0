package sigmf

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
)

// Writer writes a metadata file as its annotations come, so that its memory does not grow.
// The first error stops it, and Close returns that.
type Writer struct {
	w         *bufio.Writer
	separator string
	err       error
}

type extension struct {
	Name     string `json:"name"`
	Version  string `json:"version"`
	Optional bool   `json:"optional"`
}

// NewWriter starts a metadata file. The captures must be in order.
func NewWriter(dst io.Writer, global Global, captures []Capture) *Writer {
	w := &Writer{w: bufio.NewWriter(dst)}
	w.text("{\n  \"global\": ")
	value(w, struct {
		Global
		Version    string      `json:"core:version"`
		Recorder   string      `json:"core:recorder"`
		Extensions []extension `json:"core:extensions"`
	}{global, "1.2.5", "gllcds", []extension{{"gllcds", "1.0.0", true}}})
	w.list(",\n  \"captures\": [")
	for _, c := range captures {
		value(w, c)
	}
	w.list("\n  ],\n  \"annotations\": [")
	return w
}

// Annotate adds an annotation, which must not start before the last.
func (w *Writer) Annotate(a Annotation) { value(w, a) }

// Close ends the metadata. It does not close the destination.
func (w *Writer) Close() error {
	w.text("\n  ]\n}\n")
	return cmp.Or(w.err, w.w.Flush())
}

// A bufio.Writer keeps its first error for Flush.
func (w *Writer) text(s string) { _, _ = w.w.WriteString(s) }

func (w *Writer) list(opening string) {
	w.text(opening)
	w.separator = "\n    "
}

func value[T any](w *Writer, v T) {
	text, err := json.Marshal(v)
	w.err = cmp.Or(w.err, err)
	w.text(w.separator + string(text))
	w.separator = ",\n    "
}
