package science

import "github.com/gllcds/gllcds/internal/format/source"

// Setting is one key of an instrument, in [instruments.NAME] and in the instrument command.
type Setting struct {
	Source            source.ID
	Name              string
	Min, Max, Default float64
	Whole             bool     // only whole numbers
	Choices           []string // if any, the value is an index into them
	Doc               string
}

// Settings lists the keys of every instrument.
var Settings = []*Setting{
	{Source: source.EPD, Name: "map", Min: 1, Max: 2, Default: 1, Whole: true, Doc: "the map of EPD1 packets"},
}

// Value is a setting with the value that a scenario gave it.
type Value struct {
	Setting *Setting
	Number  float64
}

// Feed is a scenario's [instruments.NAME] table. With no file and no pattern, the model runs.
// Paths are ready to open.
type Feed struct {
	Source   source.ID `json:"source"`
	Pattern  bool      `json:"pattern,omitempty"` // a counting test pattern
	File     string    `json:"file,omitempty"`    // bytes to give as they are
	CSV      string    `json:"csv,omitempty"`     // MAG: a time series
	Record   string    `json:"record,omitempty"`  // NIMS: an experiment data record
	Images   []string  `json:"images,omitempty"`  // SSI: pictures, taken in turn
	Settings Values    `json:"settings,omitempty"`
	Line     int       `json:"-"`
}
