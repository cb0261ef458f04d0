package spice

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// word is a piece of a text kernel's data, with its line.
type word struct {
	text string
	line int
}

// pool holds the variables of a text kernel.
type pool map[string][]word

var (
	// A name may run up to "+=", and a number may hold a plus.
	wordPattern = regexp.MustCompile(`'(?:[^']|'')*'|\+?=|[()]|(?:[^\s,()=+']|\+[^\s,()='])+`)
	exponents   = strings.NewReplacer("D", "E", "d", "E")
)

// dataWords returns what stands between \begindata and \begintext.
func dataWords(text string) (words []word) {
	number, inData := 0, false
	for line := range strings.Lines(text) {
		number++
		switch marker := strings.TrimSpace(line); {
		case strings.EqualFold(marker, `\begindata`):
			inData = true
		case strings.EqualFold(marker, `\begintext`):
			inData = false
		case inData:
			for _, w := range wordPattern.FindAllString(line, -1) {
				words = append(words, word{w, number})
			}
		}
	}
	return words
}

func parsePool(text string) (pool, error) {
	words := dataWords(text)
	if len(words) == 0 {
		return nil, errors.New(`not a SPICE text kernel: it has no data after a \begindata line`)
	}
	p := pool{}
	for len(words) > 0 {
		name := words[0]
		if len(words) < 3 || words[1].text != "=" && words[1].text != "+=" {
			return nil, fmt.Errorf("line %d: expected NAME = VALUE at %.40q", name.line, name.text)
		}
		values, size := words[2:3], 3
		if words[2].text == "(" {
			for size < len(words) && !strings.ContainsAny(words[size].text[:1], "()=") {
				size++
			}
			if size == len(words) || words[size].text != ")" {
				return nil, fmt.Errorf("line %d: the list of %.40q is not closed; is the file cut short?", name.line, name.text)
			}
			values, size = words[3:size], size+1
		}
		key := strings.ToUpper(name.text)
		if words[1].text == "=" {
			p[key] = nil
		}
		p[key], words = append(p[key], values...), words[size:]
	}
	return p, nil
}

// numbers returns a variable whose values come in one or more groups of the given size.
// A date counts as its seconds from J2000, without leap seconds.
func (p pool) numbers(name string, group int) ([]float64, error) {
	words := p[name]
	if len(words) == 0 {
		return nil, fmt.Errorf("%s is missing", name)
	}
	if len(words)%group != 0 {
		return nil, fmt.Errorf("line %d: %s has %d values, which is not a multiple of %d", words[0].line, name, len(words), group)
	}
	values := make([]float64, len(words))
	for i, w := range words {
		var ok bool
		if values[i], ok = number(w.text); !ok {
			return nil, fmt.Errorf("line %d: %s holds %.40q, which is not a usable number or date", w.line, name, w.text)
		}
	}
	return values, nil
}

func number(text string) (float64, bool) {
	if date, ok := strings.CutPrefix(text, "@"); ok {
		for _, layout := range []string{"2006-Jan-2", "2-Jan-2006", "2006-01-02"} {
			if t, err := time.Parse(layout, date); err == nil {
				return sinceJ2000(t), true
			}
		}
		return 0, false
	}
	v, err := strconv.ParseFloat(exponents.Replace(text), 64)
	return v, err == nil && math.Abs(v) < 1e15
}
