package science

import "github.com/gllcds/gllcds/format/source"

// Setting is one key of an instrument, in [instruments.NAME] and in the instrument command.
type Setting struct {
	Source            source.ID
	Name              string
	Min, Max, Default float64
	Whole             bool     // only whole numbers. These are modes of the instrument; the others set what it observes.
	Choices           []string // if any, the value is an index into them
	Doc               string
}

func number(id source.ID, name string, low, high, usual float64, doc string) *Setting {
	return &Setting{Source: id, Name: name, Min: low, Max: high, Default: usual, Doc: doc}
}

func whole(id source.ID, name string, low, high, usual float64, doc string) *Setting {
	s := number(id, name, low, high, usual, doc)
	s.Whole = true
	return s
}

// choice makes a setting whose first choice is its default.
func choice(id source.ID, name, doc string, choices ...string) *Setting {
	s := whole(id, name, 0, float64(len(choices)-1), 0, doc)
	s.Choices = choices
	return s
}

// The settings. Numbers count to a thousandth of their unit.
var (
	PlatformRA     = number(source.AACS, "ra", 0, 360, 240, "right ascension to which the scan platform slews, in degrees")
	PlatformDec    = number(source.AACS, "dec", -90, 90, -20, "declination to which the scan platform slews, in degrees")
	SlewRate       = number(source.AACS, "slew_rate", 0.001, 5, 1, "speed of a slew in its longer coordinate, in degrees a second")
	DDSImpacts     = number(source.DDS, "impacts", 0, 3600, 6, "mean dust impacts an hour")
	EPDMap         = whole(source.EPD, "map", 1, 2, 1, "the map of EPD1 packets")
	EPDFlux        = number(source.EPD, "flux", 0.001, 100, 1, "particle flux, as a multiple of the usual")
	EUVBrightness  = number(source.EUV, "brightness", 0.01, 4, 1, "brightness of the Io torus, as a multiple of the usual")
	HICFlux        = number(source.HIC, "flux", 0.01, 10, 1, "heavy ion flux, as a multiple of the usual")
	MAGField       = number(source.MAG, "field", 0, 16000, 50, "strength of the field, in nT")
	MAGRange       = choice(source.MAG, "range", "full scale: ±512, ±32 or ±16,384 nT", "normal", "fine", "wide")
	NIMSGrating    = choice(source.NIMS, "grating", "grating positions in a cycle: 24, 6 or 1", "long", "short", "fixed")
	NIMSBrightness = number(source.NIMS, "brightness", 0, 4, 1, "brightness of the scene, as a multiple of the usual")
	PLSDensity     = number(source.PLS, "density", 0.01, 3000, 10, "ions in a cubic centimetre")
	PLSEnergy      = number(source.PLS, "energy", 0.02, 30, 1, "energy of the corotating ions, in keV")
	PPRMode        = choice(source.PPR, "mode", "what the filter wheel steps through", "radiometry", "photometry", "polarimetry")
	PPRTemperature = number(source.PPR, "temperature", 30, 200, 120, "noon temperature of the surface, in kelvins")
	PWSDensity     = number(source.PWS, "density", 0.01, 3000, 10, "electrons in a cubic centimetre, which set the upper hybrid line")
	SSIBARC        = choice(source.SSI, "barc", "how HCA and IM4 compress a line", "rate_control", "information_preserving")
	SSIFilter      = choice(source.SSI, "filter", "filter, as housekeeping shows it",
		"clear", "green", "red", "violet", "ir7560", "ir9680", "ir7270", "ir8890")
	SSIGain       = whole(source.SSI, "gain", 1, 4, 2, "gain state, as housekeeping shows it")
	SSIExposure   = whole(source.SSI, "exposure", 0, 31, 5, "exposure number, as housekeeping shows it")
	SSILines      = choice(source.SSI, "lines", "which lines HMA and HCA keep: the first 400 and 200, or every second and every fourth", "first", "spread")
	UVSBrightness = number(source.UVS, "brightness", 0.01, 4, 1, "brightness of the airglow, as a multiple of the usual")
)

// MAGCounts holds the counts that 2 nT give under each choice of MAGRange.
var MAGCounts = [...]int64{128, 2048, 4}

// Settings lists the keys of every instrument.
var Settings = []*Setting{
	PlatformRA, PlatformDec, SlewRate, DDSImpacts, EPDMap, EPDFlux, EUVBrightness, HICFlux, MAGField, MAGRange,
	NIMSGrating, NIMSBrightness, PLSDensity, PLSEnergy, PPRMode, PPRTemperature, PWSDensity,
	SSIBARC, SSIFilter, SSIGain, SSIExposure, SSILines, UVSBrightness,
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
	Fit      bool      `json:"fit,omitempty"`     // SSI: shrink and scale pictures to the camera's frame
	Settings Values    `json:"settings,omitempty"`
	Line     int       `json:"-"`
}
