package report

import (
	"maps"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	maxRecordings = 400
	// The pictures of one recording that are marked on its lane, and the groups of them that are listed.
	maxLanePictures = 40
	maxRuns         = 8
)

func accountTile(what string, t trace.Tally) []tile {
	if len(t) == 0 {
		return nil
	}
	var all int64
	for _, n := range t {
		all += n
	}
	others := maps.Clone(t)
	delete(others, trace.OnGround)
	note := strings.TrimSuffix("on the ground; "+others.String(), "; ")
	return []tile{{Label: what, Value: count(t[trace.OnGround]) + " of " + count(all), Note: note, Bad: t[trace.LostState] > 0}}
}

// lane is a recording's way to the ground.
type lane struct {
	Line     int         `json:"line"`
	Format   string      `json:"format"`
	From     tick        `json:"from"`
	To       tick        `json:"to"`
	Played   *tick       `json:"played"`  // first
	Arrived  *tick       `json:"arrived"` // last
	Stays    bool        `json:"stays"`   // some of it is on board at the end
	State    trace.State `json:"state"`
	Text     string      `json:"text"`
	Pictures []tick      `json:"pictures"` // when each that is whole arrived
}

func (r *Report) lanes(recordings []trace.Recording) (lanes []lane) {
	t := r.timeline
	optional := func(at *sclk.Time) *tick {
		if at == nil {
			return nil
		}
		return new(t.tick(*at))
	}
	for _, rec := range recordings[:min(len(recordings), maxRecordings)] {
		l := lane{
			Line: rec.Line, Format: rec.Format, From: t.tick(rec.From), To: t.tick(rec.To), Played: optional(rec.FirstPlayed), Arrived: optional(rec.Arrived),
			Stays: rec.OnTape+rec.Waiting > 0 || rec.State == trace.Unplayed, State: rec.State, Text: rec.Words("frame", r.since),
		}
		for _, p := range rec.Pictures {
			if p.State == trace.OnGround && len(l.Pictures) < maxLanePictures {
				l.Pictures = append(l.Pictures, t.tick(*p.Arrived))
			}
		}
		lanes = append(lanes, l)
	}
	return lanes
}

type recordingTable struct {
	Rows     []recordingRow
	Unlisted int64
}

type recordingRow struct {
	trace.Recording
	Class              string
	Tick               tick
	Start, Played      string
	Words              string
	PictureCount, More int64
	Runs               []string
}

func (r *Report) recordings(list []trace.Recording) (table recordingTable) {
	table.Unlisted = int64(max(len(list)-maxRecordings, 0))
	for _, rec := range list[:min(len(list), maxRecordings)] {
		row := recordingRow{
			Recording: rec, Class: string(rec.State), Tick: r.timeline.tick(rec.From), Start: r.since(rec.From),
			Words: sentence(rec.Words("frame", r.since)), PictureCount: int64(len(rec.Pictures)),
		}
		if rec.FirstPlayed != nil {
			row.Played = r.since(*rec.FirstPlayed)
		}
		for _, run := range rec.Runs() {
			if len(row.Runs) == maxRuns {
				row.More += int64(len(run))
			} else {
				row.Runs = append(row.Runs, sentence(run.String()+": "+run.Sum().Words("line", r.since)))
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
