// Package shape describes the keys of a scenario, for the JSON Schema and the manual.
package shape

import "github.com/gllcds/gllcds/format/source"

// Kind is what sort of value a key takes.
type Kind string

// The kinds, as messages and the manual name them.
const (
	Text     Kind = "text"
	Boolean  Kind = "true or false"
	Whole    Kind = "whole number"
	Number   Kind = "number"
	Seed     Kind = "whole number below 2^64"
	Name     Kind = "name"
	Station  Kind = "station"
	Marker   Kind = "16 hexadecimal digits"
	Path     Kind = "path"
	Duration Kind = "duration"
	Time     Kind = "time"
	Start    Kind = "clock reading or UTC"
	List     Kind = "list"
	Table    Kind = "table"
	Command  Kind = "command"
	Carried  Kind = "command, with or without at"
)

// Shape is the values that a key may have.
type Shape struct {
	Kind     Kind
	Min, Max float64  // of a number, of a duration in seconds, or of the length of a text or list
	Section  string   // of GLL-3-280, if one sets those bounds
	Names    []string // of a Name; case is ignored
	Default  string   // as TOML; empty if there is none that can be written
	Item     *Shape   // of a List
	Keys     []Key    // of a Table
}

// Key describes one key.
type Key struct {
	Name, Doc string
	Required  bool
	Shape
}

// Op describes one value of a command's op key.
type Op struct {
	Name, Alias, Doc string
	Keys             []Key // beside the common ones
	// BySource holds, for an op whose keys depend on its source, all the keys for each.
	BySource map[source.ID][]Key
}

// Reference describes the scenario language. It comes from the tables that read scenarios.
type Reference struct {
	Keys   []Key // at the top level
	Common []Key // of every command
	Ops    []Op
}
