package ber

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// The columns that are read back. The rates that follow them are always worked out afresh.
var (
	keyColumns   = []string{"decoder", "ebn0_db", "seed", "shard"}
	countColumns = []string{"frames", "lost", "wrong", "rescued", "bit_errors", "bit_error_squares"}
	rateColumns  = []string{"fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high"}
)

const maxRows = 10_000

// WriteCSV writes a row for each point.
func WriteCSV(w io.Writer, points []Point) error {
	rows := [][]string{slices.Concat(keyColumns, countColumns, rateColumns)}
	for _, p := range points {
		row := []string{string(p.Decoder), p.Level.String(), strconv.FormatUint(p.Seed, 10), p.Shard.String()}
		for _, n := range p.fields() {
			row = append(row, strconv.FormatInt(*n, 10))
		}
		for _, r := range []Rate{p.FER(), p.BER()} {
			row = append(row, scientific(r.Value), scientific(r.Low), scientific(r.High))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func scientific(v float64) string {
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'e', 2, 64)
}

// WriteTable writes the points for a person.
func WriteTable(w io.Writer, points []Point) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(t, "decoder\tEb/N0\tframes\tlost\twrong\terror rate\t95% interval")
	for _, p := range points {
		name, r := p.headline()
		fmt.Fprintf(t, "%s\t%s dB\t%d\t%d\t%d\t%s %s\t%s to %s\n", p.Decoder, p.Level, p.Frames, p.Lost, p.Wrong,
			name, scientific(r.Value), scientific(r.Low), scientific(r.High))
	}
	return t.Flush()
}

// headline returns the rate by which a decoder is judged.
func (p Point) headline() (name string, r Rate) {
	if p.Decoder == Full {
		return "FER", p.FER()
	}
	return "BER", p.BER()
}

// ParseCSV reads what WriteCSV wrote, also after a spreadsheet has saved it.
func ParseCSV(text string) ([]Point, error) {
	for _, comma := range ",;\t" {
		r := csv.NewReader(strings.NewReader(text))
		r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = comma, -1, comma != '\t'
		r.LazyQuotes = true
		if places, width := findHeader(r); places != nil {
			return readRows(r, places, width)
		}
	}
	return nil, fmt.Errorf("not a result of gllcds ber: no row names the columns %s", strings.Join(slices.Concat(keyColumns, countColumns), ", "))
}

// findHeader passes over any title, and returns where each column is and how many there are.
func findHeader(r *csv.Reader) (places []int, width int) {
	for {
		row, err := r.Read()
		if err != nil {
			return nil, 0
		}
		places = places[:0]
		for _, name := range slices.Concat(keyColumns, countColumns) {
			places = append(places, slices.IndexFunc(row, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), name) }))
		}
		if !slices.Contains(places, -1) {
			return places, len(row)
		}
	}
}

func readRows(r *csv.Reader, places []int, width int) (points []Point, err error) {
	for {
		row, err := r.Read()
		switch {
		case errors.Is(err, io.EOF) && len(points) > 0:
			return points, nil
		case errors.Is(err, io.EOF):
			return nil, errors.New("it has no row of results")
		case err != nil:
			return nil, err
		case strings.TrimSpace(strings.Join(row, "")) == "":
			continue
		case len(points) == maxRows:
			return nil, fmt.Errorf("it has more than %d rows", maxRows)
		}
		line, _ := r.FieldPos(0)
		if len(row) <= slices.Max(places) || len(row) < width && len(row) == slices.Max(places)+1 {
			return nil, fmt.Errorf("line %d is cut short", line)
		}
		var cells []string
		for _, i := range places {
			cells = append(cells, strings.TrimSpace(row[i]))
		}
		p, err := parsePoint(cells)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		points = append(points, p)
	}
}

func parsePoint(cells []string) (p Point, err error) {
	if p.Decoder, err = ParseDecoder(cells[0]); err != nil {
		return p, err
	}
	if p.Level, err = parseLevel(strings.Replace(cells[1], ",", ".", 1)); err != nil {
		return p, err
	}
	if p.Seed, err = strconv.ParseUint(cells[2], 10, 64); err != nil {
		return p, fmt.Errorf("seed %q is not a whole number", cells[2])
	}
	if p.Shard, err = ParseShard(cells[3]); err != nil {
		return p, err
	}
	for i, n := range p.fields() {
		cell := cells[len(keyColumns)+i]
		if *n, err = strconv.ParseInt(cell, 10, 64); err != nil || *n < 0 {
			return p, fmt.Errorf("%s %q is not a count in plain digits", countColumns[i], cell)
		}
	}
	if !p.possible() {
		return p, errors.New("its counts contradict one another")
	}
	return p, nil
}

func (c Counts) possible() bool {
	return c.Frames <= maxFrames && max(c.Lost, c.Rescued) <= c.Frames && c.Wrong <= c.Frames-c.Lost &&
		c.Wrong <= c.BitErrors && c.BitErrors <= c.Wrong*frameBits &&
		c.BitErrors <= c.BitErrorSquares && c.BitErrorSquares <= c.BitErrors*frameBits
}
