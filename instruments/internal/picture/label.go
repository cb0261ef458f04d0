package picture

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/files/vicar"
)

// Early volumes open with an SFDU identifier instead of a version.
var pdsStart = regexp.MustCompile(`(?i)^(?:\s|/\*.*\*/)*(?:PDS_VERSION_ID|ODL_VERSION_ID|CCSD3Z|NJPL1I)`)

// pdsLabel returns the text in which a file's PDS3 label lies, if it has one. A detached label is a text
// file in any encoding; an attached one is ASCII, with pixels after it.
func pdsLabel(data []byte) (string, bool) {
	data = data[:min(len(data), vicar.MaxLabel)]
	if pdsStart.Match(data[:min(len(data), 1024)]) {
		ascii, _, _ := bytes.Cut(data, []byte{0})
		if len(ascii) > 1 {
			return string(ascii), true
		}
	}
	text, err := textfile.Decode(data)
	return text, err == nil && pdsStart.MatchString(text[:min(len(text), 1024)])
}

// label is the statements of a PDS3 label that place its picture. It keeps the first error that reading them meets.
type label struct {
	file, image map[string]string // at the top or in a FILE object; in the first IMAGE object
	err         error
}

var (
	gap       = regexp.MustCompile(`^(?:\s+|/\*[^\r\n]*?\*/|/\*[^\r\n]*)*`)
	keyword   = regexp.MustCompile(`^[\^\w:]+`)
	assigning = regexp.MustCompile(`^\s*=\s*("[^"]*"|'[^']*'|[({](?:"[^"]*"|[({][^(){}]*[)}]|[^"(){}])*[)}]|(?:[^\r\n/]|/[^*\r\n])*)`)
)

func parseLabel(text string) (*label, error) {
	l := &label{file: map[string]string{}, image: map[string]string{}}
	var objects []string
	imageDone := false
	for rest := text; ; {
		rest = rest[len(gap.FindString(rest)):]
		key := strings.ToUpper(keyword.FindString(rest))
		switch {
		case key == "END":
			return l, nil
		case rest == "":
			return nil, fmt.Errorf("truncated: its PDS3 label has no END (the limit is %d bytes)", vicar.MaxLabel)
		case key == "":
			return nil, fmt.Errorf("line %d of its PDS3 label is not KEYWORD = VALUE", 1+strings.Count(text[:len(text)-len(rest)], "\n"))
		}
		rest = rest[len(key):]
		var value string
		if m := assigning.FindStringSubmatch(rest); m != nil {
			value, rest = strings.TrimSpace(m[1]), rest[len(m[0]):]
		}
		var within string
		if len(objects) > 0 {
			within = objects[len(objects)-1]
		}
		switch {
		case key == "OBJECT" || key == "GROUP":
			objects = append(objects, strings.ToUpper(strings.Trim(value, `"`)))
		case key == "END_OBJECT" || key == "END_GROUP":
			if len(objects) == 0 {
				return nil, errors.New("its PDS3 label ends an object that it never began")
			}
			objects, imageDone = objects[:len(objects)-1], imageDone || within == "IMAGE"
		case imageDone && l.file[key] != "":
		case within == "IMAGE" && !imageDone:
			l.image[key] = value
		case within == "" || strings.HasSuffix(within, "FILE"):
			l.file[key] = value
		}
	}
}

// word returns a value of the IMAGE object, in capitals and without quotes.
func (l *label) word(key string) string { return strings.ToUpper(strings.Trim(l.image[key], `"' `)) }

// number reads a whole number, which may have a unit. Without a fallback, it must be there.
func (l *label) number(statements map[string]string, key, fallback string) int {
	text, ok := statements[key]
	if !ok {
		text = fallback
	}
	digits, _, _ := strings.Cut(text, "<")
	n, err := strconv.ParseUint(strings.Trim(digits, "\" \t"), 10, 31)
	switch {
	case l.err != nil || err == nil:
	case !ok:
		l.err = fmt.Errorf("its PDS3 label has no %s", key)
	default:
		l.err = fmt.Errorf("its PDS3 label has %s = %.20q, which is not a whole number", key, text)
	}
	return int(n)
}
