// Package symbol names the ways in which channel symbols are stored, scales them,
// and tells which of them a file looks like. In all, the higher value means bit 1.
package symbol

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// Format is a way to store symbols.
type Format string

// The formats.
const (
	Packed Format = "packed" // eight a byte, top bit first
	U8     Format = "u8"     // 0 to 255, and 128 says nothing
	I8     Format = "i8"     // ±127
	F32    Format = "f32"    // ±1, little-endian
	SigMF  Format = "sigmf"  // a recording of U8, I8 or F32
	IQ     Format = "iq"     // cf32 baseband in SigMF, before demodulation
)

// Formats lists every format.
var Formats = []Format{Packed, U8, I8, F32, SigMF, IQ}

var extensions = map[string]Format{
	".bin": Packed, ".packed": Packed, ".u8": U8, ".soft": I8, ".i8": I8, ".s8": I8, ".f32": F32,
	".sigmf": SigMF, ".sigmf-meta": SigMF, ".sigmf-data": SigMF, ".iq": IQ, ".cf32": IQ,
}

// ParseFormat finds a format by name, ignoring case.
func ParseFormat(name string) (Format, error) {
	f := Format(strings.ToLower(strings.TrimSpace(name)))
	if !slices.Contains(Formats, f) {
		return "", fmt.Errorf("symbol format %q is not one of %v%s", name, Formats, suggest.Hint(name, Formats))
	}
	return f, nil
}

// FormatOf returns the format that a file's extension stands for, if any.
func FormatOf(path string) (Format, bool) {
	f, ok := extensions[strings.ToLower(filepath.Ext(path))]
	return f, ok
}

// Bits returns the size of a stored symbol. It is 0 for SigMF and IQ, whose metadata must tell.
func (f Format) Bits() int { return symbolBits[f] }

var symbolBits = map[Format]int{Packed: 1, U8: 8, I8: 8, F32: 32}
