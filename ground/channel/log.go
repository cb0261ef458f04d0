package channel

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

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
	Generator     string `json:"generator"`
	FormatVersion int    `json:"format_version"`
	// InputSHA256 is that of the run's symbols.bin, from its manifest. Without one, as in
	// a pipe, there is ReadSHA256 instead: that of the bytes that held the input's symbols.
	InputSHA256   string  `json:"input_sha256,omitempty"`
	ReadSHA256    string  `json:"read_sha256,omitempty"`
	InputSymbols  int64   `json:"input_symbols"` // up to where reception ended
	OutputSymbols int64   `json:"output_symbols"`
	OutputSamples int64   `json:"output_samples,omitempty"` // of iq
	Amplitude     float64 `json:"amplitude"`                // of an unfaded symbol, in the output's units
	Options
}

// Summary says in a few words what the channel did.
func (l *Log) Summary() string {
	noise := "no noise"
	if l.EbN0 != nil {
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
	case l.InputSHA256 != "" && sha256 != "":
		return l.InputSHA256 != sha256
	case read == sent:
		return l.ReadSHA256 != "" && sha256 != "" && l.ReadSHA256 != sha256
	}
	return read > sent || !slices.ContainsFunc(l.Events, func(e Event) bool { return e.Kind == Stop })
}

// Write writes the log as JSON.
func (l *Log) Write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(l)
}

// ReadLog opens the log at path.
func ReadLog(path string) (*Log, error) {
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
	var l Log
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
	}
	return &l, l.check()
}
