package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// path is a file that exists, named from the scenario's folder with either kind of slash.
func path(p *string) value {
	return scalar(shape.Shape{Kind: shape.Path}, func(r *resolver, n *tree.Node, text string) {
		*p = filepath.FromSlash(strings.ReplaceAll(text, `\`, "/"))
		if !filepath.IsAbs(*p) {
			*p = filepath.Join(r.source.dir, *p)
		}
		if !r.listing() {
			return // searching folders is slow
		}
		*p = matchCase(*p)
		r.scenario.Inputs = append(r.scenario.Inputs, *p)
		switch info, err := os.Stat(*p); {
		case text == "":
			r.fail(n, "%s must name a file", n.Key)
		case errors.Is(err, fs.ErrNotExist):
			r.fail(n, "%s: %q does not exist%s", n.Key, *p, suggest.Hint(filepath.Base(*p), siblings(*p)))
		case err != nil:
			r.fail(n, "%s: %q: %v", n.Key, *p, errors.Unwrap(err))
		case !info.Mode().IsRegular():
			r.fail(n, "%s: %q is not a plain file", n.Key, *p)
		}
	}, func(w *writer) *tree.Node { return quotedUnlessEmpty(w.relative(*p)) })
}

// matchCase mends the letter case of a path that was written where case does not count, if that can be done in only one way.
func matchCase(path string) string {
	dir := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || dir == path {
		return path
	}
	dir, name := matchCase(dir), filepath.Base(path)
	path = filepath.Join(dir, name)
	if same := slices.DeleteFunc(siblings(path), func(other string) bool { return !strings.EqualFold(other, name) }); len(same) == 1 {
		return filepath.Join(dir, same[0])
	}
	return path
}

// siblings returns the names in the folder of path.
func siblings(path string) []string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // they serve only as hints
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}
