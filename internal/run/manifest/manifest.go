// Package manifest is run.json, the record of what a run's folder holds.
package manifest

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/earth"
)

// Name is the manifest's file name. It is written last, so a folder that has it is complete.
const Name = "run.json"

// Version is the format version of the run folders that this release writes.
const Version = 2

// Generator marks a manifest as ours.
const Generator = "gllcds"

// maxSize is far above the manifest of the longest run allowed.
const maxSize = 256 << 20

// Manifest is the contents of run.json.
type Manifest struct {
	Generator      string          `json:"generator"`
	FormatVersion  int             `json:"format_version"`
	Scenario       json.RawMessage `json:"scenario"`
	Start          sclk.Time       `json:"start"`
	StartUTC       string          `json:"start_utc"` // RFC 3339
	UTCApproximate bool            `json:"utc_approximate"`
	Profile        frame.Profile   `json:"profile"`
	Stretches      []Stretch       `json:"stretches"`
	PlaybackTables []Playback      `json:"playback_tables"`
	Link           *earth.Earth    `json:"link,omitempty"` // nil for a run without one
	Totals         Totals          `json:"totals"`
	FrameChecks    FrameChecks     `json:"frame_checks,omitzero"`
	Files          map[string]File `json:"files"`
}

// Code is the convolutional code of a stretch.
type Code string

// The two codes of the high-rate channel, and the lack of one on the low-rate channel (GLL-3-280 §3.4.3).
const (
	PacketCode Code = "(14,1/4)"
	TDMCode    Code = "(7,1/2)"
	NoCode     Code = "none"
)

// LowRateFile holds the symbols of the low-rate channel.
const LowRateFile = "low-rate.bin"

// SymbolsPerBit returns the inverse of the code's rate.
func (c Code) SymbolsPerBit() int64 {
	switch c {
	case PacketCode:
		return 4
	case NoCode:
		return 1
	default:
		return 2
	}
}

// Stretch is an unbroken part of the symbol stream with one code and rate. It lasts until the next.
type Stretch struct {
	FirstSymbol int64     `json:"first_symbol"`
	Code        Code      `json:"code"`
	Rate        tdm.Rate  `json:"rate"` // bits a second, before convolutional coding
	SCLK        sclk.Time `json:"sclk"`
}

// Playback is an entry of the playback table, with the pictures that it names.
type Playback struct {
	SCLK sclk.Time `json:"sclk"` // of the command
	command.Playback
	Pictures []Picture `json:"pictures,omitempty"`
}

// Picture is a picture that playback makes packets of.
type Picture struct {
	Index   int         `json:"index"`  // in the run, from 1, as in the names of picture files
	Number  uint8       `json:"number"` // the image number in its packets
	SCLK    sclk.Time   `json:"sclk"`   // the time in its first packet
	Type    packet.Name `json:"type"`
	Format  string      `json:"format"`
	Lines   int         `json:"lines"`   // read from tape, before cropping
	Samples int         `json:"samples"` // in a line, before cropping
}

// Totals counts what a run made.
type Totals struct {
	Symbols  int64                 `json:"symbols"`
	Frames   int64                 `json:"frames"`
	TDMBytes int64                 `json:"tdm_bytes"`
	VCDUs    [8]int64              `json:"vcdus"` // sent, by channel
	Packets  map[packet.Name]Fates `json:"packets"`
	Pictures int                   `json:"pictures"`
}

// AllPackets adds up the packets of all types.
func (t Totals) AllPackets() (all Fates) {
	for _, f := range t.Packets {
		all = Fates{all.Made + f.Made, all.Sent + f.Sent, all.Dropped + f.Dropped, all.OnTape + f.OnTape, all.Buffered + f.Buffered}
	}
	return all
}

// Fates counts packets by what became of them.
type Fates struct {
	Made     int64 `json:"made"`
	Sent     int64 `json:"sent"`
	Dropped  int64 `json:"dropped"`
	OnTape   int64 `json:"on_tape"`
	Buffered int64 `json:"buffered"`
}

// File identifies the contents of a file of the folder.
type File struct {
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256,omitempty"`
	CRC32C string `json:"crc32c,omitempty"` // in its place, in the folders of the ground
}

// Read opens the manifest at path.
func Read(path string) (*Manifest, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m, err := Parse(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Parse reads and checks a manifest.
func Parse(r io.Reader) (*Manifest, error) {
	var m Manifest
	if err := json.NewDecoder(io.LimitReader(r, maxSize)).Decode(&m); err != nil {
		return nil, fmt.Errorf("not the manifest of a run: %w", err)
	}
	if m.Generator != Generator || m.FormatVersion < 1 {
		return nil, fmt.Errorf("not the manifest of a run: it lacks \"generator\": %q or a format_version", Generator)
	}
	if m.FormatVersion > Version {
		return nil, fmt.Errorf("format version %d is newer than this program's %d: upgrade gllcds", m.FormatVersion, Version)
	}
	if err := m.Profile.Validate(); err != nil {
		return nil, fmt.Errorf("profile: %w", err)
	}
	if m.Link != nil {
		if err := m.Link.Restore(m.Start); err != nil {
			return nil, fmt.Errorf("link: %w", err)
		}
	}
	for i, s := range m.Stretches {
		ordered := s.FirstSymbol >= 0 && (i == 0 || s.FirstSymbol >= m.Stretches[i-1].FirstSymbol)
		if !ordered || s.Rate <= 0 || s.Rate > tdm.PlaybackRate || s.Code != PacketCode && s.Code != TDMCode {
			return nil, fmt.Errorf("stretch %d has an impossible first_symbol, code or rate", i+1)
		}
	}
	return &m, nil
}
