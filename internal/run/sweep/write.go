package sweep

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/gllcds/gllcds/internal/run/trace"
)

// row is an outcome as JSON and CSV have it. Its figures are null where they mean nothing.
type row struct {
	Rank           int               `json:"rank"`
	Values         map[string]string `json:"values"`
	ScienceBytes   *int64            `json:"science_bytes"`
	LostBytes      *int64            `json:"lost_bytes"`
	PeakBuffer     *int              `json:"peak_buffer"`
	TapeBytes      *int64            `json:"tape_bytes"`
	PlaybackEnd    *float64          `json:"playback_end_s"`
	PSNR           *float64          `json:"psnr_db"`
	Lossless       bool              `json:"lossless"` // every picture, so that there is no PSNR
	Findings       []trace.Rule      `json:"findings"`
	Refused        string            `json:"refused"`
	Pictures       *int64            `json:"pictures_on_ground"`
	PicturesOnTape *int64            `json:"pictures_on_tape"`
	PicturesLost   *int64            `json:"pictures_lost"`
	UnplayedBytes  *int64            `json:"unplayed_bytes"`
	Idle           string            `json:"idle"`
}

func (s *Sweep) row(rank int, o Outcome) row {
	r := row{Rank: rank + 1, Values: map[string]string{}, Findings: append([]trace.Rule{}, o.Findings...), Refused: o.Refused}
	for i, a := range s.axes {
		r.Values[a.String()] = o.Values[i]
	}
	if o.Refused != "" {
		return r
	}
	r.ScienceBytes, r.LostBytes, r.PeakBuffer, r.TapeBytes = &o.ScienceBytes, &o.LostBytes, &o.PeakBuffer, &o.TapeBytes
	r.Pictures, r.PicturesOnTape, r.PicturesLost = new(o.Pictures[trace.OnGround]), new(o.Pictures[trace.Unplayed]), new(o.Pictures[trace.LostState])
	if r.UnplayedBytes = &o.UnplayedBytes; len(o.Idle) > 1 {
		r.Idle = fmt.Sprintf("%s, and %d more do nothing", o.Idle[0], len(o.Idle)-1)
	} else if len(o.Idle) == 1 {
		r.Idle = o.Idle[0]
	}
	if o.PlaybackEnd != nil {
		r.PlaybackEnd = new(o.PlaybackEnd.Rounded().Seconds())
	}
	if r.Lossless = o.PSNR != nil && math.IsInf(*o.PSNR, 1); o.PSNR != nil && !r.Lossless {
		r.PSNR = new(math.Round(*o.PSNR*100) / 100)
	}
	return r
}

// cell returns a figure, or nothing if it is null.
func cell[N int | int64 | float64](n *N) string {
	if n == nil {
		return ""
	}
	return strconv.FormatFloat(float64(*n), 'f', -1, 64)
}

func (r row) findings() string { return strings.Trim(fmt.Sprint(r.Findings), "[]") }

func (s *Sweep) headings() []string {
	headings := []string{"rank"}
	for _, a := range s.axes {
		headings = append(headings, a.String())
	}
	return headings
}

// WriteJSON writes ranked outcomes as an array.
func (s *Sweep) WriteJSON(w io.Writer, outcomes []Outcome) error {
	rows := make([]row, len(outcomes))
	for i, o := range outcomes {
		rows[i] = s.row(i, o)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(rows)
}

// WriteCSV writes ranked outcomes with the names of the JSON keys.
func (s *Sweep) WriteCSV(w io.Writer, outcomes []Outcome) error {
	records := [][]string{append(s.headings(),
		"science_bytes", "lost_bytes", "peak_buffer", "tape_bytes", "playback_end_s", "psnr_db", "lossless", "findings", "refused",
		"pictures_on_ground", "pictures_on_tape", "pictures_lost", "unplayed_bytes", "idle")}
	for i, o := range outcomes {
		r := s.row(i, o)
		records = append(records, append(append([]string{strconv.Itoa(r.Rank)}, o.Values...),
			cell(r.ScienceBytes), cell(r.LostBytes), cell(r.PeakBuffer), cell(r.TapeBytes), cell(r.PlaybackEnd), cell(r.PSNR),
			strconv.FormatBool(r.Lossless), r.findings(), r.Refused,
			cell(r.Pictures), cell(r.PicturesOnTape), cell(r.PicturesLost), cell(r.UnplayedBytes), r.Idle))
	}
	for _, record := range records {
		for i, text := range record {
			record[i] = inert(text)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// inert keeps a spreadsheet from taking text for a formula.
func inert(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err != nil && strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// WriteText writes ranked outcomes as a table for people.
func (s *Sweep) WriteText(w io.Writer, outcomes []Outcome) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(s.headings(), "\t")+"\tscience (B)\tlost (B)\tpeak (VCDUs)\ttape (B)\tplayback ends\tPSNR (dB)\tunplayed (B)\tpictures down\tfindings")
	for i, o := range outcomes {
		r := s.row(i, o)
		end, psnr, remark := "", cell(r.PSNR), r.findings()
		if r.PlaybackEnd != nil {
			end = o.PlaybackEnd.Rounded().String()
		}
		if r.Lossless {
			psnr = "lossless"
		}
		var all int64
		for _, n := range o.Pictures {
			all += n
		}
		pictures := ""
		if o.Refused != "" {
			remark = o.Refused
		} else if remark = strings.Trim(remark+"; "+r.Idle, "; "); all > 0 {
			pictures = fmt.Sprintf("%d of %d", *r.Pictures, all)
		}
		fmt.Fprintf(table, "%d\t%s\t", r.Rank, strings.Join(o.Values, "\t"))
		for _, text := range []string{cell(r.ScienceBytes), cell(r.LostBytes), cell(r.PeakBuffer), cell(r.TapeBytes), end, psnr, cell(r.UnplayedBytes), pictures} {
			fmt.Fprint(table, cmp.Or(text, "-"), "\t")
		}
		fmt.Fprintln(table, cmp.Or(remark, "none"))
	}
	return table.Flush()
}
