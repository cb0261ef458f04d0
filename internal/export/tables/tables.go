// Package tables writes the manual's page of formats from the format tables.
package tables

import (
	_ "embed"
	"fmt"
	"io"
	"strings"
	"text/template"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/eng"
)

//go:embed formats.md.tmpl
var page string

// Write writes the page in Markdown.
func Write(w io.Writer) error {
	t, err := template.New("formats").Option("missingkey=error").Parse(page)
	if err != nil {
		return err
	}
	return t.Execute(w, map[string]fmt.Stringer{
		"FrameParts": frameParts(), "VCDUHeader": fields(vcdu.HeaderLayout), "Channels": channels(),
		"FixedHeader": fields(packet.FixedHeader), "TimeFormats": timeFormats(), "Types": types(), "Headers": headers(),
		"Sources": sources(), "Cadences": cadences(), "Modes": modes(), "Science": scienceFormats(),
		"TDMHeader": fields(tdm.HeaderLayout), "TDMFormats": tdmFormats(), "TDMFields": tdmFields(), "Imaging": imaging(),
		"DataSets": dataSets(), "EFID": fields(eng.Subpacket[:len(eng.Subpacket)-1]),
		"Ops": opCodes(), "Fixed": fields(eng.Fixed), "Maps": commutationMaps(), "Readout": fields(eng.Readout), "VariablePackets": variablePackets(),
	})
}

// table is a heading and rows.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) String() string {
	var lines []string
	for i, cells := range t {
		lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
		if i == 0 {
			lines = append(lines, strings.Repeat("|---", len(cells))+"|")
		}
	}
	return strings.Join(lines, "\n")
}

// number leaves a cell empty for zero.
func number[N ~int | ~uint8](n N) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(int(n))
}

func list[T fmt.Stringer](items []T) string {
	var names []string
	for _, item := range items {
		names = append(names, item.String())
	}
	return strings.Join(names, ", ")
}

func width(f layout.Field) string {
	text := fmt.Sprint(f.Bits)
	if f.Signed {
		text += " signed"
	}
	if f.Count > 0 {
		text += fmt.Sprintf(" × %d", f.Count)
	}
	return text
}

func fields(l layout.Layout) table {
	t := table{{"Bit", "Bits", "Field", "Meaning"}}
	offset := 0
	for _, f := range l {
		t.add(fmt.Sprint(offset), width(f), "`"+f.Name+"`", f.Doc)
		offset += f.Size()
	}
	return t
}

// inOneCell lists a layout's fields with their bits.
func inOneCell(l layout.Layout) string {
	var items []string
	for _, f := range l {
		items = append(items, "`"+f.Name+"` "+width(f))
	}
	return strings.Join(items, ", ")
}
