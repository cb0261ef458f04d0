package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/spice"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
)

// MaxSize is the most bytes that the text of a scenario may have.
const MaxSize = 4 << 20

// The other limits of a scenario. All are far above real use.
const (
	maxDuration = 1000 * sclk.Day
	maxCommands = 50_000
	maxPasses   = 10_000
	maxImages   = 10_000
	maxName     = 200  // characters
	maxText     = 4096 // bytes of any other value
	maxProblems = 200  // that are listed
)

// Source is the parsed text of a scenario. It is safe for concurrent use.
type Source struct {
	file, dir string
	root      *tree.Node

	// No edit reaches the kernels, so they are read once however many variants are resolved.
	loadClock sync.Once
	clock     spice.Clock
	clockErr  error
}

// Open reads a scenario file. The paths in it are relative to its folder.
func Open(path string) (*Source, error) {
	text, err := textfile.Read(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return NewSource(path, filepath.Dir(path), text)
}

// NewSource parses text. Messages name it file, and the paths in it are relative to dir.
// If it is not TOML, the error is Problems, with all else that could be found.
func NewSource(file, dir, text string) (*Source, error) {
	s := &Source{file: file, dir: dir}
	r := s.newResolver()
	if len(text) > MaxSize {
		r.add(0, "", "larger than the limit of %d MiB", MaxSize>>20)
		return nil, r.err()
	}
	var faults []tree.Error
	if s.root, faults = tree.Parse(text, scenario.PathKeys); len(faults) == 0 {
		return s, nil
	}
	if s.root != nil {
		r.resolve(s.root)
	}
	for _, fault := range faults {
		// What the resolver saw on that line was not the user's.
		r.problems = slices.DeleteFunc(r.problems, func(p Problem) bool { return p.Line == fault.Line })
		r.problems = append(r.problems, Problem{File: file, Line: fault.Line, Message: fault.Message})
	}
	return nil, r.err()
}

// Resolve applies the edits and checks the result. The error is Problems.
func (s *Source) Resolve(edits ...Edit) (*Scenario, error) {
	r, root := s.newResolver(), s.root
	for _, e := range edits {
		edited, err := e.apply(root)
		if err != nil {
			r.add(0, "", "%v", err)
			continue
		}
		root = edited
	}
	r.resolve(root)
	if err := r.err(); err != nil {
		return nil, err
	}
	return seal.In[Scenario](*r.scenario), nil
}

func (s *Source) newResolver() *resolver {
	name := fmt.Sprintf("%.*s", maxName, strings.TrimSuffix(filepath.Base(s.file), filepath.Ext(s.file)))
	return &resolver{source: s, scenario: newScenario(s.file, name), names: map[string]int{}}
}
