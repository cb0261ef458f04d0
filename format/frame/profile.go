package frame

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/codec/rs"
)

// Marker is the 64-bit pattern that starts every frame. As text it is 16 hexadecimal digits.
type Marker uint64

// String returns the marker's 16 hexadecimal digits.
func (m Marker) String() string { return fmt.Sprintf("%016X", uint64(m)) }

// MarshalText implements encoding.TextMarshaler.
func (m Marker) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads 16 hexadecimal digits in either case, with or without 0x.
func (m *Marker) UnmarshalText(text []byte) error {
	digits := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(string(text))), "0x")
	v, err := strconv.ParseUint(digits, 16, 64)
	if err != nil || len(digits) != 2*MarkerSize {
		return fmt.Errorf("sync marker %q is not 16 hexadecimal digits", text)
	}
	*m = Marker(v)
	return nil
}

// Profile holds the coding values that GLL-3-280 leaves out, and that the
// spacecraft and the ground must therefore agree on.
type Profile struct {
	SyncMarker   Marker `json:"sync_marker"`
	InvertSymbol bool   `json:"invert_symbol"` // whether the MDS inverts the symbol of generator 133
	RSField      int    `json:"rs_field"`      // the field's polynomial, with its x^8 term
	// A word with p parity bytes has the roots α^(RSRootStep·j), for the p values of j from RSRootCentre − p/2.
	RSRootStep   int `json:"rs_root_step"`
	RSRootCentre int `json:"rs_root_centre"`
}

// DefaultProfile returns our stand-ins, which follow CCSDS and DSN practice.
func DefaultProfile() Profile {
	return Profile{SyncMarker: 0x034776C7272895B0, InvertSymbol: true, RSField: 0x187, RSRootStep: 11, RSRootCentre: 128}
}

// Validate reports why the profile defines no code.
func (p Profile) Validate() error {
	if p.RSRootCentre < 0 || p.RSRootCentre >= rs.MaxWord {
		return fmt.Errorf("the Reed-Solomon root centre %d is not between 0 and 254", p.RSRootCentre)
	}
	if err := p.RSParams(0).Validate(); err != nil {
		return fmt.Errorf("the Reed-Solomon %w", err)
	}
	return nil
}

// RSParams returns the code of one of a frame's eight words.
func (p Profile) RSParams(word int) rs.Params {
	parity := ParitySize(word)
	first := (p.RSRootCentre - parity/2 + rs.MaxWord) % rs.MaxWord
	return rs.Params{Field: p.RSField, FirstRoot: first, RootStep: p.RSRootStep, Parity: parity}
}

// CDSCode returns the (11,1/2) code that the CDS applies to transfer frames (GLL-3-280 §3.6.5).
func CDSCode() conv.Code {
	return conv.Code{K: 11, Generators: []conv.Generator{{Taps: 0o3403}, {Taps: 0o2423}}}
}

// MDSCode returns the (7,1/2) code that the MDS applies to the whole high-rate channel.
func (p Profile) MDSCode() conv.Code {
	return conv.Code{K: 7, Generators: []conv.Generator{{Taps: 0o133, Invert: p.InvertSymbol}, {Taps: 0o171}}}
}

// CascadeCode returns the (14,1/4) code that the other two make together.
func (p Profile) CascadeCode() conv.Code {
	return conv.Code{K: 14, Generators: []conv.Generator{
		{Taps: 0o26042, Invert: p.InvertSymbol}, {Taps: 0o36575},
		{Taps: 0o25715, Invert: p.InvertSymbol}, {Taps: 0o16723},
	}}
}

// NewCDSEncoder returns an encoder of CDSCode in the zero state.
func NewCDSEncoder() *conv.Encoder { return newEncoder(CDSCode()) }

// NewMDSEncoder returns an encoder of MDSCode in the zero state.
func (p Profile) NewMDSEncoder() *conv.Encoder { return newEncoder(p.MDSCode()) }

func newEncoder(c conv.Code) *conv.Encoder {
	e, err := conv.NewEncoder(c)
	if err != nil {
		panic(err) // the codes are the constants above
	}
	return e
}
