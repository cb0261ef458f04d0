// Package sigmf writes and reads the metadata of SigMF 1.2 recordings.
// A recording is a file of samples, NAME.sigmf-data, beside a JSON file, NAME.sigmf-meta.
package sigmf

import (
	"path/filepath"
	"strings"
	"time"

	"github.com/gllcds/gllcds/format/sclk"
)

// Datatype is SigMF's name for the form of a sample.
type Datatype string

// The datatypes that we write.
const (
	Real    Datatype = "rf32_le"
	Complex Datatype = "cf32_le"
)

// Global describes a whole recording.
type Global struct {
	Datatype    Datatype `json:"core:datatype"`
	SampleRate  int      `json:"core:sample_rate,omitempty"`
	Description string   `json:"core:description,omitempty"`
	Subcarrier  float64  `json:"gllcds:subcarrier_hz,omitempty"`
	Station     string   `json:"gllcds:station,omitempty"`
}

// Capture describes the samples from Start up to the next capture.
type Capture struct {
	Start      int64      `json:"core:sample_start"`
	Datetime   time.Time  `json:"core:datetime,omitzero"`   // in UTC
	Frequency  float64    `json:"core:frequency,omitempty"` // that 0 Hz of the samples stands for
	SCLK       *sclk.Time `json:"gllcds:sclk,omitempty"`
	Code       string     `json:"gllcds:code,omitempty"`
	SymbolRate int        `json:"gllcds:symbol_rate,omitempty"`
}

// Annotation names Count samples or, without a count, those up to the next capture.
type Annotation struct {
	Start   int64  `json:"core:sample_start"`
	Count   int64  `json:"core:sample_count,omitempty"`
	Label   string `json:"core:label"`
	Comment string `json:"core:comment,omitempty"`
}

const (
	dataSuffix    = ".sigmf-data"
	metaSuffix    = ".sigmf-meta"
	archiveSuffix = ".sigmf"
)

// Names returns the two files of the recording that path names, with or without a SigMF extension.
func Names(path string) (data, meta string) {
	switch extension := filepath.Ext(path); strings.ToLower(extension) {
	case dataSuffix, metaSuffix, archiveSuffix:
		path = strings.TrimSuffix(path, extension)
	}
	return path + dataSuffix, path + metaSuffix
}
