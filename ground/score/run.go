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
	"github.com/gllcds/gllcds/internal/validate/sent"
)

const frameTable = "frames.csv"

// run is the folder of a run.
type run struct {
	dir      string
	manifest *manifest.Manifest
	open     []*os.File
}

// Open indexes one layer of the run whose folder is at path. The channel's log may be nil.
// For TDM, path may name the folder's low-rate.bin, ehr.bin or tape.bin instead.
func Open(ctx context.Context, path string, l layer.Layer, log *channel.Log) (*Truth, error) {
	r, name := &run{dir: path}, ""
	if info, err := os.Stat(path); err == nil && !info.IsDir() && l == layer.TDM {
		r.dir, name = filepath.Dir(path), filepath.Base(path)
	}
	var err error
	if r.manifest, err = manifest.Read(filepath.Join(r.dir, manifest.Name)); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not the folder of a finished run: it has no %s", r.dir, manifest.Name)
	} else if err != nil {
		return nil, err
	}
	s := sent.Source{Layer: l, Profile: r.manifest.Profile}
	var t *Truth
	if s.Maps, err = inspect.MapsOf(r.manifest); err == nil && l == layer.TDM {
		t, err = r.tdmTruth(ctx, s, name, log)
	} else if err == nil {
		t, err = r.truth(ctx, s, log)
	}
	if err != nil {
		(&Truth{open: r.open}).Close()
		return nil, err
	}
	t.open = r.open
	return t, nil
}

// Close closes the files that Open opened.
func (t *Truth) Close() {
	for _, f := range t.open {
		_ = f.Close() // it was only read
	}
}

func (r *run) truth(ctx context.Context, s sent.Source, log *channel.Log) (_ *Truth, err error) {
	l := s.Layer
	if s.Units, err = r.file(l.File()); err != nil {
		return nil, err
	}
	if s.FirstFrame, err = r.firstFrame(); err != nil {
		return nil, err
	}
	if log != nil {
		if s.Frames, err = r.outlooks(log); err != nil {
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
	t, err := newTruth(ctx, s)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(r.dir, l.File()), err)
	}
	return t, nil
}

// file opens a file and makes sure that it is as the run left it: a decoder may well have written over it.
func (r *run) file(name string) (*io.SectionReader, error) {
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

func (r *run) firstFrame() (frame.Number, error) {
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
func (r *run) owns(log *channel.Log, name string, sent int64) error {
	symbols, listed := r.manifest.Files[name]
	foreign, read := log.Contradicts(sent, symbols.SHA256), (log.InputSymbols+7)/8
	if !foreign && listed && log.ReadSHA256 != "" && read < symbols.Bytes {
		f, err := r.file(name)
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
	case foreign && log.InputSHA256 == "" && read < (sent+7)/8:
		return fmt.Errorf("the channel's log was made from another run than %s, or from symbols that were cut short without --stop: it has %d symbols, and the run %d",
			r.dir, log.InputSymbols, sent)
	case foreign:
		return fmt.Errorf("the channel's log was made from another run than %s", r.dir)
	}
	return nil
}

func (r *run) outlooks(log *channel.Log) ([]channel.Outlook, error) {
	if err := r.owns(log, layer.Symbols.File(), r.manifest.Totals.Symbols); err != nil {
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
