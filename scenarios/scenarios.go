// Package scenarios holds the built-in example scenarios. They need no other file.
package scenarios

import (
	"embed"
	"strings"
)

//go:embed *.toml
var files embed.FS

const extension = ".toml"

// Names lists the examples in alphabetical order.
func Names() []string {
	entries, _ := files.ReadDir(".") // embedded, so always there
	var names []string
	for _, e := range entries {
		names = append(names, strings.TrimSuffix(e.Name(), extension))
	}
	return names
}

// Text returns the TOML of the named example, and whether there is one.
func Text(name string) (string, bool) {
	text, err := files.ReadFile(strings.ToLower(name) + extension)
	return string(text), err == nil
}
