// Package suggest finds the valid name nearest to a mistyped one.
package suggest

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest keeps the search quick on absurd input.
const longest = 64

// Nearest returns the candidate that is fewest edits from name, ignoring case.
// The first wins a tie. It returns "" if there is no candidate.
func Nearest[S ~string](name string, candidates []S) S {
	name = strings.ToLower(name[:min(len(name), longest)])
	var best S
	least := -1
	for _, c := range candidates {
		if d := distance(name, strings.ToLower(string(c))); least < 0 || d < least {
			best, least = c, d
		}
	}
	return best
}

// distance counts two for each edit, but only one for two letters that have changed places.
func distance(a, b string) int {
	edits := levenshtein.ComputeDistance(a, b)
	if edits == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return 2 * edits
}

// Hint returns " (did you mean X?)" for the nearest candidate, to end a message with.
func Hint[S ~string](name string, candidates []S) string {
	if len(candidates) == 0 {
		return ""
	}
	return " (did you mean " + string(Nearest(name, candidates)) + "?)"
}
