// Package suggest finds the valid name nearest to a mistyped one.
package suggest

import (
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
		if d := levenshtein.ComputeDistance(name, strings.ToLower(string(c))); least < 0 || d < least {
			best, least = c, d
		}
	}
	return best
}

// Hint returns " (did you mean X?)" for the nearest candidate, to end a message with.
func Hint[S ~string](name string, candidates []S) string {
	if len(candidates) == 0 {
		return ""
	}
	return " (did you mean " + string(Nearest(name, candidates)) + "?)"
}
