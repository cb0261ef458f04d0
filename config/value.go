package config

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
)

// show returns n for a message, cut short if it is long.
func show(n *tree.Node) string {
	const most = 60
	switch {
	case n.Kind == tree.List:
		return "a list"
	case n.Kind == tree.Table:
		return "a table"
	case utf8.RuneCountInString(n.Text) > most:
		return fmt.Sprintf("%.*q…", most, n.Text)
	case n.Kind == tree.Bare:
		return n.Text
	}
	return strconv.Quote(n.Text)
}

func quoted(text string) *tree.Node { return &tree.Node{Kind: tree.String, Text: text} }

func bare(text string) *tree.Node { return &tree.Node{Kind: tree.Bare, Text: text} }

// scalar is a value that is neither a list nor a table. Its text reaches read
// without padding, and whether or not it was in quotes.
func scalar(form shape.Shape, read func(r *resolver, n *tree.Node, text string), write func(*writer) *tree.Node) value {
	return value{Shape: form, write: write, read: func(r *resolver, n *tree.Node) {
		switch {
		case n.Kind == tree.List || n.Kind == tree.Table:
			r.fail(n, "%s must be one value, not %s", n.Key, show(n))
		case len(n.Text) > maxText:
			r.fail(n, "%s is longer than the limit of %d bytes", n.Key, maxText)
		default:
			read(r, n, strings.TrimSpace(n.Text))
		}
	}}
}

// label is a name of the user's choosing. An empty one leaves the default.
func label(p *string) value {
	return scalar(shape.Shape{Kind: shape.Text, Max: maxName}, func(r *resolver, n *tree.Node, text string) {
		if *p = cmp.Or(text, *p); utf8.RuneCountInString(text) > maxName {
			r.fail(n, "%s is longer than the limit of %d characters", n.Key, maxName)
		}
	}, func(*writer) *tree.Node { return quotedUnlessEmpty(*p) })
}

func quotedUnlessEmpty(text string) *tree.Node {
	if text == "" {
		return nil
	}
	return quoted(text)
}

func boolean(p *bool) value {
	return scalar(shape.Shape{Kind: shape.Boolean}, func(r *resolver, n *tree.Node, text string) {
		if *p = strings.EqualFold(text, "true"); !*p && !strings.EqualFold(text, "false") {
			r.fail(n, "%s must be true or false, not %s", n.Key, show(n))
		}
	}, func(*writer) *tree.Node { return bare(strconv.FormatBool(*p)) })
}

// decimalComma leaves out a comma before just three digits, which may as well part thousands.
var decimalComma = regexp.MustCompile(`(\d),(\d\d?|\d{4,})(\D|$)`)

// withPoints returns text with points for its decimal commas, or false if it has a comma that could be something else.
func withPoints(r *resolver, n *tree.Node, text string) (string, bool) {
	if !strings.Contains(text, ",") {
		return text, true
	}
	if text = decimalComma.ReplaceAllString(text, "$1.$2$3"); strings.Contains(text, ",") {
		r.fail(n, "%s %s has a comma that may or may not be a decimal point: write a point, or leave it out", n.Key, show(n))
		return "", false
	}
	return text, true
}

func parseNumber(text string) (float64, error) {
	if len(text) > 2 && text[0] == '0' && strings.Contains("xXbBoO", text[1:2]) {
		whole, err := strconv.ParseInt(text, 0, 64)
		return float64(whole), err
	}
	return strconv.ParseFloat(text, 64)
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// number is a Whole or a Number within the range of its shape.
func number(form shape.Shape, set func(float64), write func(*writer) *tree.Node) value {
	return scalar(form, func(r *resolver, n *tree.Node, text string) {
		text, ok := withPoints(r, n, text)
		if !ok {
			return
		}
		switch v, err := parseNumber(text); {
		case err != nil || math.IsNaN(v) || form.Kind == shape.Whole && v != math.Trunc(v):
			r.fail(n, "%s must be a %s, not %s", n.Key, form.Kind, show(n))
		case v < form.Min || v > form.Max:
			r.add(n.Line, form.Section, "%s is %.30s, but must be from %s to %s", n.Key, text, formatNumber(form.Min), formatNumber(form.Max))
		default:
			set(v)
		}
	}, write)
}

// whole is a whole number from low to high. section is the one that sets the range, if any does.
func whole[T ~int | ~int64 | ~uint8 | ~uint16 | ~uint32](p *T, low, high T, section string) value {
	form := shape.Shape{Kind: shape.Whole, Min: float64(low), Max: float64(high), Section: section}
	return number(form, func(v float64) { *p = T(v) }, func(*writer) *tree.Node {
		if *p < low {
			return nil
		}
		return bare(strconv.FormatInt(int64(*p), 10))
	})
}

// fraction is any number from low to high.
func fraction(p *float64, low, high float64) value {
	return number(shape.Shape{Kind: shape.Number, Min: low, Max: high}, func(v float64) { *p = v }, func(*writer) *tree.Node { return bare(formatNumber(*p)) })
}

// seed has all 64 bits, which a float64 has not. Above 2^63 − 1, TOML needs it in quotes.
func seed(p *uint64) value {
	return scalar(shape.Shape{Kind: shape.Seed}, func(r *resolver, n *tree.Node, text string) {
		var err error
		if *p, err = strconv.ParseUint(text, 10, 64); err != nil {
			r.fail(n, "%s must be a whole number from 0 to %d, not %s", n.Key, uint64(math.MaxUint64), show(n))
		}
	}, func(*writer) *tree.Node {
		text := strconv.FormatUint(*p, 10)
		if *p > math.MaxInt64 {
			return quoted(text)
		}
		return bare(text)
	})
}

// list is from least to most values. section is the one that sets those bounds, if any does.
func list[T any](p *[]T, least, most int, section string, bind func(*T) value) value {
	item := func() value { return bind(new(T)) }
	return value{
		Shape: shape.Shape{Kind: shape.List, Min: float64(least), Max: float64(most), Section: section},
		item:  item,
		read: func(r *resolver, n *tree.Node) {
			items := itemsOf(n, item)
			if len(items) < least || len(items) > most {
				r.add(n.Line, section, "%s must have %s items, not %d", n.Key, span(least, most), len(items))
				return
			}
			*p = nil
			for _, item := range items {
				var v T
				bind(&v).read(r, item)
				*p = append(*p, v)
			}
		},
		write: func(w *writer) *tree.Node {
			if len(*p) == 0 {
				return nil
			}
			n := &tree.Node{Kind: tree.List}
			for i := range *p {
				n.Items = append(n.Items, bind(&(*p)[i]).write(w))
			}
			return n
		},
	}
}

func span(least, most int) string {
	switch least {
	case most:
		return strconv.Itoa(most)
	case 0:
		return fmt.Sprintf("at most %d", most)
	}
	return fmt.Sprintf("from %d to %d", least, most)
}

// itemsOf lets one value stand for a list of one, and "MAG,EUV" or "MAG+EUV" for a list of names or numbers.
func itemsOf(n *tree.Node, item func() value) []*tree.Node {
	if n.Kind == tree.List {
		return n.Items
	}
	if kind := item().Kind; n.Kind != tree.String || kind != shape.Name && kind != shape.Whole {
		return []*tree.Node{n}
	}
	var items []*tree.Node
	for text := range strings.FieldsFuncSeq(n.Text, func(r rune) bool { return strings.ContainsRune(",;+ ", r) }) {
		items = append(items, &tree.Node{Key: n.Key, Line: n.Line, Text: text})
	}
	return items
}
