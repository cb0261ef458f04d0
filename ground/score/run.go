package score

import (
	"context"
	"crypto/sha256"
	"encoding/csv"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

const frameTable = "frames.csv"

// Run is the folder of a run, as the truth to score against.
type Run struct {
	dir      string
	manifest *manifest.Manifest
	open     []*os.File
}

// OpenRun opens a run's folder. Close it after the last Score.
func OpenRun(dir string) (*Run, error) {
	m, err := manifest.Read(filepath.Join(dir, manifest.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not the folder of a finished run: it has no %s", dir, manifest.Name)
	}
	return &Run{dir: dir, manifest: m}, err
}

// Close closes the files that have been read.
func (r *Run) Close() {
	for _, f := range r.open {
		_ = f.Close() // it was only read
	}
}

// Truth indexes one layer. The channel's log may be nil.
func (r *Run) Truth(ctx context.Context, l layer.Layer, log *channel.Log) (*Truth, error) {
	s := Source{Layer: l, Profile: r.manifest.Profile}
	var err error
	if s.Maps, err = inspect.MapsOf(r.manifest); err != nil {
		return nil, err
	}
	if s.Units, err = r.file(l.File()); err != nil {
		return nil, err
	}
	if s.FirstFrame, err = r.firstFrame(); err != nil {
		return nil, err
	}
	if log != nil {
		if s.Outlooks, err = r.outlooks(log); err != nil {
			return nil, err
		}
	}
	_, hasVCDUs := r.manifest.Files[layer.VCDUs.File()]
	dumped := slices.Max(r.manifest.Totals.VCDUs[5:]) > 0
	if l == layer.Packets && (hasVCDUs || dumped || log != nil) {
		if s.VCDUs, err = r.file(layer.VCDUs.File()); err != nil {
			return nil, err
		}
	}
	t, err := NewTruth(ctx, s)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(r.dir, l.File()), err)
	}
	return t, nil
}

// file opens a file and makes sure that it is as the run left it: a decoder may well have written over it.
func (r *Run) file(name string) (*io.SectionReader, error) {
	listed, ok := r.manifest.Files[name]
	if !ok {
		return nil, fmt.Errorf("%s: this needs the run's %s, which it did not write: run it again without --only", r.dir, name)
	}
	f, err := os.Open(filepath.Join(r.dir, name))
	if err != nil {
		return nil, err
	}
	r.open = append(r.open, f)
	hash := sha256.New()
	size, err := io.Copy(hash, f)
	if err != nil {
		return nil, err
	}
	if hex.EncodeToString(hash.Sum(nil)) != listed.SHA256 {
		return nil, fmt.Errorf("%s has changed since the run wrote it: run it again", f.Name())
	}
	return io.NewSectionReader(f, 0, size), nil
}

func (r *Run) firstFrame() (frame.Number, error) {
	var scenario struct {
		Spacecraft struct {
			FirstFrame frame.Number `json:"first_frame"`
		}
	}
	if err := json.Unmarshal(r.manifest.Scenario, &scenario); err != nil {
		return 0, fmt.Errorf("%s: scenario: %w", filepath.Join(r.dir, manifest.Name), err)
	}
	return scenario.Spacecraft.FirstFrame, nil
}

// owns refuses the log of another run, which would excuse the wrong units.
func (r *Run) owns(log *channel.Log) error {
	symbols, listed := r.manifest.Files[layer.Symbols.File()]
	foreign, read := log.Contradicts(r.manifest.Totals.Symbols, symbols.SHA256), (log.InputSymbols+7)/8
	if !foreign && listed && log.ReadSHA256 != "" && read < symbols.Bytes {
		f, err := r.file(layer.Symbols.File())
		if err != nil {
			return err
		}
		hash := sha256.New()
		if _, err := io.CopyN(hash, f, read); err != nil {
			return err
		}
		foreign = hex.EncodeToString(hash.Sum(nil)) != log.ReadSHA256
	}
	switch {
	case foreign && log.InputSHA256 == "" && read < (r.manifest.Totals.Symbols+7)/8:
		return fmt.Errorf("the channel's log was made from another run than %s, or from symbols that were cut short without --stop: it has %d symbols, and the run %d",
			r.dir, log.InputSymbols, r.manifest.Totals.Symbols)
	case foreign:
		return fmt.Errorf("the channel's log was made from another run than %s", r.dir)
	}
	return nil
}

func (r *Run) outlooks(log *channel.Log) ([]channel.Outlook, error) {
	if err := r.owns(log); err != nil {
		return nil, err
	}
	f, err := r.file(frameTable)
	if err != nil {
		return nil, err
	}
	outlooks, err := judgeFrames(f, log)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(r.dir, frameTable), err)
	}
	return outlooks, nil
}

func judgeFrames(table io.Reader, log *channel.Log) ([]channel.Outlook, error) {
	rows := csv.NewReader(table)
	rows.ReuseRecord = true
	header, err := rows.Read()
	column := slices.Index(header, "first_symbol")
	if err != nil || column < 0 {
		return nil, errors.New("it has no column first_symbol")
	}
	var outlooks []channel.Outlook
	for {
		row, err := rows.Read()
		if err != nil {
			return outlooks, ignoreEOF(err)
		}
		symbol, err := strconv.ParseUint(row[column], 10, 48)
		if err != nil {
			return nil, fmt.Errorf("line %d: first_symbol cannot be %q", len(outlooks)+2, row[column])
		}
		outlooks = append(outlooks, log.Judge(int64(symbol)))
	}
}
