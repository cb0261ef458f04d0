// Package source names the subsystems that give telemetry (GLL-3-280 §3.1).
package source

import (
	"fmt"
	"slices"
	"strings"
)

// ID is a subsystem.
type ID uint8

// The sources. CDS gives only memory readouts and FILL.
const (
	CDS ID = iota
	ENG
	AACS
	DDS
	EPD
	EUV
	HIC
	MAG
	NIMS
	PLS
	PPR
	PWS
	SSI
	UVS

	// Count is the length of an array indexed by ID.
	Count = int(UVS) + 1
)

var names = [Count]string{"CDS", "ENG", "AACS", "DDS", "EPD", "EUV", "HIC", "MAG", "NIMS", "PLS", "PPR", "PWS", "SSI", "UVS"}

// Instruments lists the sources that are instruments, with AACS among them.
var Instruments = []ID{AACS, DDS, EPD, EUV, HIC, MAG, NIMS, PLS, PPR, PWS, SSI, UVS}

// Lookup finds a source by name, ignoring case.
func Lookup(name string) (ID, bool) {
	i := slices.Index(names[:], strings.ToUpper(name))
	return ID(max(i, 0)), i >= 0
}

// String returns the specification's abbreviation.
func (id ID) String() string { return names[id] }

// MarshalText returns String.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads a source's name.
func (id *ID) UnmarshalText(text []byte) error {
	found, ok := Lookup(string(text))
	if !ok {
		return fmt.Errorf("%q is not a source", text)
	}
	*id = found
	return nil
}
