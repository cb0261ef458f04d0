package channel

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/internal/files/textfile"
)

const (
	logGenerator = "gllcds channel"
	logVersion   = 1
	maxLogSize   = 16 << 20 // several times the log of maxEvents
)

// LogSuffix makes the default name of a log from that of the channel's output.
const LogSuffix = ".log.json"

// Log is the record of what a channel did. Its events are those that happened, in order.
type Log struct {
	// InputSHA256 is that of the run's symbols.bin, from its manifest. Without one, as in
	// a pipe, there is ReadSHA256 instead: that of the bytes that held the input's symbols.
	InputSHA256   string  `json:"input_sha256,omitempty"`
	ReadSHA256    string  `json:"read_sha256,omitempty"`
	InputSymbols  int64   `json:"input_symbols"` // up to where reception ended
	OutputSymbols int64   `json:"output_symbols"`
	OutputSamples int64   `json:"output_samples,omitempty"` // of iq
	Amplitude     float64 `json:"amplitude"`                // of an unfaded symbol, in the output's units
	Options

	station string // of a pass
	levels  []step // of a pass, in order
	parts   []*Log // if this one stands for several
}

// step is the Es/N0 from a symbol of the run on.
type step struct {
	Symbol int64   `json:"symbol"`
	EsN0   float64 `json:"esn0_db"`
}

// logFile is a Log as it is stored.
type logFile struct {
	Generator     string `json:"generator"`
	FormatVersion int    `json:"format_version"`
	*Log
	Station string `json:"station,omitempty"`
	Levels  []step `json:"levels,omitempty"`
}

// String says in a few words what the channel did.
func (l *Log) String() string {
	if l.parts != nil {
		return fmt.Sprintf("%d recordings", len(l.parts))
	}
	noise := "no noise"
	if l.station != "" {
		noise = "the noise at " + l.station
	} else if l.EbN0 != nil {
		noise = fmt.Sprintf("noise at an Eb/N0 of %g dB", *l.EbN0)
	} else if l.EsN0 != nil {
		noise = fmt.Sprintf("noise at an Es/N0 of %g dB", *l.EsN0)
	}
	switch len(l.Events) {
	case 0:
		return noise
	case 1:
		return fmt.Sprintf("%s and one event: %v", noise, l.Events[0])
	}
	return fmt.Sprintf("%s and %d events", noise, len(l.Events))
}

// Contradicts reports whether the log cannot be that of a run with so many symbols, whose file has
// that hash, if it is known. A log that was stopped early and has only ReadSHA256 needs the file itself.
func (l *Log) Contradicts(symbols int64, sha256 string) bool {
	read, sent := (l.InputSymbols+7)/8, (symbols+7)/8
	switch {
	case l.parts != nil:
		return slices.ContainsFunc(l.parts, func(part *Log) bool { return part.Contradicts(symbols, sha256) })
	case l.InputSHA256 != "" && sha256 != "":
		return l.InputSHA256 != sha256
	case read == sent:
		return l.ReadSHA256 != "" && sha256 != "" && l.ReadSHA256 != sha256
	}
	return read > sent || !slices.ContainsFunc(l.Events, func(e Event) bool { return e.Kind == Stop })
}

// Write writes the log as JSON.
func (l *Log) Write(w io.Writer) error {
	if l.parts != nil {
		return errors.New("the logs of several recordings cannot be written as one")
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(logFile{logGenerator, logVersion, l, l.station, l.levels})
}

// ReadLog opens a log, or several logs of one run, or all those in a folder. Several
// become one that has no options or events of its own, and judges a frame by its best recording.
func ReadLog(paths ...string) (*Log, error) {
	all := &Log{}
	for _, path := range paths {
		names := []string{path}
		if entries, err := os.ReadDir(path); err == nil {
			names = nil
			for _, e := range entries {
				if strings.HasSuffix(e.Name(), LogSuffix) && !strings.HasPrefix(e.Name(), ".") {
					names = append(names, filepath.Join(path, e.Name()))
				}
			}
			if names == nil {
				return nil, fmt.Errorf("%s holds no log of gllcds channel, whose name would end in %s", path, LogSuffix)
			}
		}
		for _, name := range names {
			l, err := readLog(name)
			if err != nil {
				return nil, err
			}
			if all.InputSHA256 = cmp.Or(all.InputSHA256, l.InputSHA256); l.InputSHA256 != "" && l.InputSHA256 != all.InputSHA256 {
				return nil, fmt.Errorf("%s was made from another run than the logs before it", name)
			}
			all.parts, all.InputSymbols = append(all.parts, l), max(all.InputSymbols, l.InputSymbols)
		}
	}
	switch len(all.parts) {
	case 0:
		return nil, errors.New("no log is named")
	case 1:
		return all.parts[0], nil
	}
	return all, nil
}

func readLog(path string) (*Log, error) {
	text, err := textfile.ReadBytes(path, maxLogSize)
	if err != nil {
		return nil, err
	}
	l, err := parseLog(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return l, nil
}

func parseLog(data []byte) (*Log, error) {
	l := logFile{Log: &Log{}}
	text, err := textfile.Decode(data)
	if err := cmp.Or(err, json.Unmarshal([]byte(text), &l)); err != nil {
		return nil, fmt.Errorf("not the log of gllcds channel: %w", err)
	}
	switch {
	case l.Generator != logGenerator || l.FormatVersion < 1:
		return nil, errors.New("not the log of gllcds channel (that is named after its output, with " + LogSuffix + ")")
	case l.FormatVersion > logVersion:
		return nil, fmt.Errorf("format version %d is newer than this program's %d: upgrade gllcds", l.FormatVersion, logVersion)
	case l.InputSymbols < 0 || l.InputSymbols > maxSymbol:
		return nil, fmt.Errorf("input_symbols cannot be %d", l.InputSymbols)
	case !slices.IsSortedFunc(l.Levels, func(a, b step) int { return cmp.Compare(a.Symbol, b.Symbol) }),
		slices.ContainsFunc(l.Levels, func(s step) bool { return s.Symbol < 0 || s.Symbol > maxSymbol || math.Abs(s.EsN0) > 2*maxDB }):
		return nil, errors.New("its levels are out of order or out of range")
	}
	l.station, l.levels = l.Station, l.Levels
	return l.Log, l.check()
}
