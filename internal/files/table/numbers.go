package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// grouped matches what could be a number with its thousands parted, and gives the groups, their mark and the decimals.
var grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((?:([,.'’\s\x{A0}\x{202F}])\d{3})+?)([.,]\d*)?$`)

// Numbers reads the numbers of one file, which may have decimal points or decimal commas, but not both.
type Numbers struct {
	mark byte // once a number has settled it
	// The first numbers whose point or comma could also be parting thousands.
	point, comma Row
}

// Parse reads a cell of a line.
func (n *Numbers) Parse(line int, cell string) (float64, error) {
	text := strings.Replace(cell, "−", "-", 1)
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil { // With two marks, or a space, it is plain which parts the thousands.
		if m := grouped.FindStringSubmatch(text); m != nil && strings.Count(m[1], m[2])*(len(m[2])+3) == len(m[1]) && !strings.HasPrefix(m[3], m[2]) {
			return n.Parse(line, strings.ReplaceAll(text, m[2], ""))
		}
	}
	if err != nil || strings.ContainsAny(text, "nNxX_") { // NaN, Inf and Go's own forms
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	at := strings.IndexAny(text, ".,")
	switch {
	case at < 0 || text[at] == n.mark:
	case len(text)-at == 4 && grouped.MatchString(text):
		if doubt := n.doubt(text[at]); doubt.Cells == nil {
			*doubt = Row{line, []string{cell}}
		}
	case n.mark != 0:
		return 0, fmt.Errorf("%.40q has another decimal mark than the numbers before it", cell)
	default:
		n.mark = text[at]
	}
	return v, nil
}

func (n *Numbers) doubt(mark byte) *Row {
	if mark == ',' {
		return &n.comma
	}
	return &n.point
}

// Check refuses, after the last row, a number whose mark no other number has shown to be decimal.
// A point is decimal unless the file has decimal commas.
func (n *Numbers) Check(t *Table) error {
	doubt := n.comma
	if n.mark == ',' {
		doubt = n.point
	}
	if doubt.Cells == nil {
		return nil
	}
	return t.Errorf(doubt.Line, "%q could have decimals or thousands; save the file with decimal points and no thousands separators", doubt.Cells[0])
}
