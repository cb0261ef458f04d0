package instruments

import (
	"fmt"
	"image"
	"path/filepath"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/series"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/memo"
	"github.com/gllcds/gllcds/internal/seal"
)

// maxFile is the size of the largest file of bytes, in bytes.
const maxFile = 64 << 20

// Library is what a scenario's [instruments] tables give, read and checked.
// Any number of suites can share it, even at once.
type Library struct {
	settings [source.Count]science.Values
	bytes    [source.Count][]byte
	field    *series.Series
	scans    []science.NIMSHalf
	pictures []*pictureFile
	moons    memo.Cache[synth.Key, *image.Gray]
	warnings config.Problems
}

// Warnings lists the files that were read, but are unlikely to do what was meant.
func (lib *Library) Warnings() config.Problems { return lib.warnings }

// Load reads and checks every file that a scenario names. Its error is config.Problems, with one for each bad file.
func Load(checked *config.Scenario) (*Library, error) {
	s, lib := seal.Open(checked), new(Library)
	var problems config.Problems
	for _, f := range s.Instruments {
		lib.settings[f.Source] = append(lib.settings[f.Source], f.Settings...)
		for _, err := range append(lib.addPictures(f.Images, f.Fit), lib.addData(f)) {
			if err != nil {
				problems = append(problems, config.Problem{File: s.File, Line: f.Line, Message: err.Error()})
			}
		}
		if f.CSV == "" || lib.field == nil {
			continue
		}
		if first, last := lib.field.Span(s.Start); last < s.Start || first > s.End() {
			lib.warnings = append(lib.warnings, config.Problem{File: s.File, Line: f.Line, Message: fmt.Sprintf(
				"no sample of %s lies in the run, so the field is constant: the samples are from %s, and the run from %s to %s",
				f.CSV, lib.field.Times(), s.Start, s.End())})
		}
	}
	if problems != nil {
		return nil, problems
	}
	return lib, nil
}

func (lib *Library) addData(f science.Feed) (err error) {
	switch {
	case f.Pattern:
		lib.bytes[f.Source] = countingPattern
	case f.File != "":
		lib.bytes[f.Source], err = textfile.ReadBytes(f.File, maxFile)
		if err == nil && len(lib.bytes[f.Source]) == 0 {
			return fmt.Errorf("%s: the file is empty, so %s would have no bytes to give", f.File, f.Source)
		}
	case f.CSV != "":
		lib.field, err = series.Read(f.CSV)
	case f.Record != "":
		lib.scans, err = readRecord(f.Record)
	}
	return err
}

// addPictures checks every picture, but keeps only the first few in memory.
func (lib *Library) addPictures(paths []string, fit bool) (errs []error) {
	known := map[string]*pictureFile{}
	for _, path := range paths {
		file, seen := known[filepath.Clean(path)]
		if !seen {
			var err error
			file, err = openPicture(path, fit, len(known) < keptPictures)
			known[filepath.Clean(path)], errs = file, append(errs, err)
		}
		lib.pictures = append(lib.pictures, file)
	}
	return errs
}
