// Package phrase words amounts and lists for messages.
package phrase

import (
	"fmt"
	"strings"
)

// Count returns an amount of a noun whose plural ends in s: "1 frame", "2 frames".
func Count[N ~int | ~int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Or lists alternatives: "a, b or c".
func Or[T any](items []T) string { return list(items, " or ") }

// And lists things that go together: "a, b and c".
func And[T any](items []T) string { return list(items, " and ") }

func list[T any](items []T, last string) string {
	var b strings.Builder
	for i, item := range items {
		switch i {
		case 0:
		case len(items) - 1:
			b.WriteString(last)
		default:
			b.WriteString(", ")
		}
		fmt.Fprint(&b, item)
	}
	return b.String()
}
