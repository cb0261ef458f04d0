package config

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// resolver fills in one scenario, and gathers what is wrong on the way.
type resolver struct {
	source   *Source
	scenario *scenario.Scenario

	problems Problems
	count    int // of problems, listed or not

	previous     sclk.Time          // from which "+10m" counts
	writtenStart sclk.Time          // before it was rounded to a minor frame
	startUnknown bool               // start or the kernels are faulty, so no time can be judged
	linkUnknown  bool               // [link] or a pass is faulty
	commands     int                // read so far, with their repeats
	repeats      *[]command.Command // of the command that is being read; nil outside a list
	names        map[string]int     // the line of each command's name
}

func (r *resolver) resolve(root *tree.Node) {
	s := r.scenario
	r.previous, r.writtenStart = s.Start, s.Start
	d := newDocument(s)
	d.table().read(r, root, "the scenario")
	d.store()
	slices.SortStableFunc(s.Passes, func(a, b scenario.Pass) int { return cmp.Compare(a.From, b.From) })
	if !r.startUnknown && !r.linkUnknown {
		r.buildEarth(cmp.Or(root.Get("link"), root.Get("pass")))
	}
}

func (r *resolver) add(line int, section, format string, args ...any) {
	if r.listing() {
		r.problems = append(r.problems, Problem{r.source.file, line, fmt.Sprintf(format, args...), section, r.scenario.Start})
	}
	r.count++
}

// failIn records a fault of the scenario, or of a file that it names. With no file, the error says where it is.
func (r *resolver) failIn(file string, line int, err error) {
	if r.listing() {
		r.problems = append(r.problems, Problem{File: file, Line: line, Message: err.Error(), At: r.scenario.Start})
	}
	r.count++
}

// listing reports whether another problem would be listed, and so is worth a search for a hint.
func (r *resolver) listing() bool { return r.count < maxProblems }

// fail records a slip at n.
func (r *resolver) fail(n *tree.Node, format string, args ...any) { r.add(n.Line, "", format, args...) }

// clean runs f, and reports whether it found no problem.
func (r *resolver) clean(f func()) bool {
	before := r.count
	f()
	return r.count == before
}

func (r *resolver) err() error {
	if len(r.problems) == 0 {
		return nil
	}
	slices.SortStableFunc(r.problems, func(a, b Problem) int { return a.Line - b.Line })
	if more := r.count - maxProblems; more > 0 {
		return append(r.problems, Problem{File: r.source.file, Message: "and " + phrase.Count(more, "more problem")})
	}
	return r.problems
}
