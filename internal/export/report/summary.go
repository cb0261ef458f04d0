package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	maxFindings = 100
	maxNotes    = 20
	// openFindings are shown at once. The others would push the timeline out of sight, so they are folded.
	openFindings = 4
)

// summary is the top of the page.
type summary struct {
	Name, File, Start, UTC, Duration string
	Seed                             uint64
	Approximate                      bool

	Good            bool
	Verdict, Detail string
	Tiles           []tile

	Findings, Folded []finding
	Unlisted         int64
	Notes            []finding
}

type tile struct {
	Label, Value, Note string
	Bad                bool
}

type finding struct {
	trace.Finding
	Title, Place, Elapsed, Amount string
	Tick                          tick
}

func (r *Report) summarise(result *flight.Result) summary {
	s, findings := r.scenario, result.Findings
	sum := summary{
		Name: s.Name, File: filepath.Base(s.File), Seed: s.Seed, Start: s.Start.String(), Duration: roughly(s.Duration),
		UTC: s.Clock.UTC(s.Start).Round(time.Second).Format(time.DateTime), Approximate: s.Clock.Approximate(),
		Good: len(findings) == 0, Tiles: r.tiles(result), Unlisted: int64(max(len(findings)-maxFindings, 0)),
	}
	sum.Verdict, sum.Detail = verdict(findings, r.packets.all)
	for _, f := range findings[:min(len(findings), maxFindings)] {
		shown := r.shown(f)
		if len(sum.Findings) < openFindings {
			sum.Findings = append(sum.Findings, shown)
		} else {
			sum.Folded = append(sum.Folded, shown)
		}
	}
	for _, n := range result.Notes[:min(len(result.Notes), maxNotes)] {
		sum.Notes = append(sum.Notes, r.shown(trace.Finding{Line: n.Line, At: n.At, Message: n.Message}))
	}
	return sum
}

func (r *Report) shown(f trace.Finding) finding {
	f.Message, f.Remedy = sentence(f.Message), sentence(f.Remedy)
	return finding{Finding: f, Title: f.Rule.Title(), Place: r.place(f.Line), Amount: amount(f.Lost), Elapsed: r.since(f.At), Tick: r.timeline.tick(f.At)}
}

func (r *Report) place(line int) string {
	if line == 0 {
		return filepath.Base(r.scenario.File)
	}
	return fmt.Sprintf("%s:%d", filepath.Base(r.scenario.File), line)
}

func (r *Report) since(t sclk.Time) string { return roughly(t.Sub(r.scenario.Start)) }

func verdict(findings []trace.Finding, all fates) (headline, detail string) {
	if len(findings) == 0 {
		detail = "Every command was obeyed, and no packet was lost."
		if all.Lost() > 0 {
			detail = "Every command was obeyed. The spacecraft's normal behaviour cost " + plural(all.Lost(), "packet") + ": see the grey marks under Losses."
		}
		if all.Waiting() > 0 {
			detail += fmt.Sprintf(" When the run ended, %s had yet to be sent.", plural(all.Waiting(), "packet"))
		}
		return "This sequence has no problems", detail
	}
	var lost trace.Loss
	var refused int64
	for _, f := range findings {
		lost.Add(f.Lost)
		if f.Refused {
			refused++
		}
	}
	var parts []string
	if refused > 0 {
		parts = append(parts, "The spacecraft refused "+plural(refused, "command")+".")
	}
	if lost.VCDUs = 0; lost != (trace.Loss{}) {
		parts = append(parts, "Lost through what is listed here: "+amount(lost)+".")
	}
	return "This sequence has " + plural(int64(len(findings)), "problem"), strings.Join(parts, " ")
}

func (r *Report) tiles(result *flight.Result) []tile {
	totals, faulty := result.Totals, len(result.Findings) > 0
	all, t, craft := r.packets.all, r.timeline, r.scenario.Spacecraft
	downlink := tile{Label: "Downlink", Value: plural(totals.Frames, "frame"), Note: plural(totals.Symbols, "symbol")}
	if totals.TDMBytes > 0 && totals.Frames == 0 {
		downlink.Value = size(totals.TDMBytes) + " of TDM"
	} else if totals.TDMBytes > 0 {
		downlink.Note = "and " + size(totals.TDMBytes) + " of TDM"
	}
	tiles := []tile{downlink}
	if all.Made > 0 {
		// A frame of nothing but fill is no finding, so this may be more than the findings lose.
		fill := r.packets.types[packet.PWH1.APID].Lost()
		lost := count(all.Lost()) + " lost"
		if fill > 0 {
			lost += " (" + count(fill) + " of them fill)"
		}
		tiles = append(tiles, tile{
			Label: "Packets received", Value: count(all.Received), Bad: faulty && all.Lost() > fill,
			Note: fmt.Sprintf("%s, %s still on board", lost, count(all.Waiting())),
		})
	}
	recordings, pictures := trace.Count(result.Recordings)
	tiles = slices.Concat(tiles, accountTile("Recordings", recordings), accountTile("Pictures", pictures))
	tiles = append(tiles, tile{
		Label: "Buffer at its fullest", Value: percent(t.multiUse.peak, int64(craft.MultiUseVCDUs)),
		Note: fmt.Sprintf("%s of %s VCDUs", count(t.multiUse.peak), count(int64(craft.MultiUseVCDUs))), Bad: faulty && t.multiUse.peak >= int64(craft.MultiUseVCDUs),
	})
	if tics := int64(t.lastTic + 1); t.tape.peak > 0 {
		tiles = append(tiles, tile{
			Label: "Tape at its furthest", Value: percent(t.tape.peak, dms.Tracks*tics-1), Note: fmt.Sprintf("on track %d of %d", t.tape.peak/tics+1, dms.Tracks),
		})
	}
	return tiles
}

// percent rounds down, so that 100% means all.
func percent(part, whole int64) string {
	if part > 0 && 100*part < whole {
		return "under 1%"
	}
	return fmt.Sprintf("%d%%", 100*part/whole)
}

// figure is a number by which two runs can be compared.
type figure struct {
	Label  string `json:"label"`
	Value  *int64 `json:"value"` // nil if the run has none
	Time   bool   `json:"time,omitempty"`
	Better int    `json:"better"` // 1 if more is better, −1 if less is, or 0
}

func (r *Report) figures(result *flight.Result) []figure {
	_, pictures := trace.Count(result.Recordings)
	var unplayed int64
	for _, recording := range result.Recordings {
		unplayed += recording.BytesOnTape
	}
	var end *int64
	if result.PlaybackEnd != nil {
		end = new(r.timeline.tick(*result.PlaybackEnd))
	}
	all, fill := r.packets.all, r.packets.types[packet.PWH1.APID]
	return []figure{
		{Label: "Problems", Value: new(int64(len(result.Findings))), Better: -1},
		{Label: "Bytes received, without fill", Value: new(all.Bytes - fill.Bytes), Better: 1},
		{Label: "Packets lost, without fill", Value: new(all.Lost() - fill.Lost()), Better: -1},
		{Label: "Pictures on the ground", Value: new(pictures[trace.OnGround]), Better: 1},
		{Label: "Pictures lost", Value: new(pictures[trace.LostState]), Better: -1},
		{Label: "Bytes on tape, never played", Value: &unplayed, Better: -1},
		{Label: "All playback is on the ground after", Value: end, Time: true, Better: -1},
		{Label: "Multi-use buffer at its fullest", Value: new(r.timeline.multiUse.peak)},
	}
}
