package config

import (
	"path/filepath"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/seal"
)

// writer holds what times and paths are written relative to.
type writer struct {
	start sclk.Time
	dir   string
}

// AppendTOML appends text that, saved in dir, resolves to the same scenario but for its line numbers.
func (s *Scenario) AppendTOML(dst []byte, dir string) []byte {
	defaults := newDocument(newScenario("", "")).table()
	return newDocument(seal.Open(s)).table().write(&writer{s.Start(), dir}, defaults).AppendDocument(dst)
}

// relative returns path as seen from the writer's folder, with forward slashes.
func (w *writer) relative(path string) string {
	absolute, err := filepath.Abs(path)
	if path == "" || err != nil {
		return filepath.ToSlash(path)
	}
	if dir, err := filepath.Abs(w.dir); err == nil {
		if relative, err := filepath.Rel(dir, absolute); err == nil {
			return filepath.ToSlash(relative)
		}
	}
	return filepath.ToSlash(absolute) // on another drive
}
