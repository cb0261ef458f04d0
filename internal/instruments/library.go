package instruments

import (
	"errors"
	"fmt"
	"image"
	"path/filepath"

	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/format/source"
	"github.com/gllcds/gllcds/internal/instruments/series"
	"github.com/gllcds/gllcds/internal/instruments/synth"
	"github.com/gllcds/gllcds/internal/memo"
	"github.com/gllcds/gllcds/internal/textfile"
)

// MaxFile is the size of the largest file of bytes, in bytes.
const MaxFile = 64 << 20

// Library is what a scenario's [instruments] tables give, read and checked.
// Any number of suites can share it, even at once.
type Library struct {
	settings [source.Count]science.Values
	bytes    [source.Count][]byte
	field    *series.Series
	scans    []science.NIMSHalf
	pictures []*pictureFile
	moons    memo.Cache[synth.Key, *image.Gray]
}

// FeedError is a file that cannot feed an instrument, with the line of the scenario's table that names it.
type FeedError struct {
	Line int
	Err  error
}

// Error returns the cause, which starts with the file's path.
func (e FeedError) Error() string { return e.Err.Error() }

// Unwrap returns Err.
func (e FeedError) Unwrap() error { return e.Err }

// Load reads and checks every file that the feeds name. Its error joins a FeedError for each bad one.
func Load(feeds []science.Feed) (*Library, error) {
	lib := new(Library)
	var all []error
	for _, f := range feeds {
		lib.settings[f.Source] = append(lib.settings[f.Source], f.Settings...)
		for _, err := range append(lib.addPictures(f.Images), lib.addData(f)) {
			if err != nil {
				all = append(all, FeedError{f.Line, err})
			}
		}
	}
	if all != nil {
		return nil, errors.Join(all...)
	}
	return lib, nil
}

func (lib *Library) addData(f science.Feed) (err error) {
	switch {
	case f.Pattern:
		lib.bytes[f.Source] = countingPattern
	case f.File != "":
		lib.bytes[f.Source], err = textfile.ReadBytes(f.File, MaxFile)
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
func (lib *Library) addPictures(paths []string) (errs []error) {
	known := map[string]*pictureFile{}
	for _, path := range paths {
		file, seen := known[filepath.Clean(path)]
		if !seen {
			var err error
			file, err = openPicture(path, len(known) < keptPictures)
			known[filepath.Clean(path)], errs = file, append(errs, err)
		}
		lib.pictures = append(lib.pictures, file)
	}
	return errs
}
