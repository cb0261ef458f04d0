package report

import (
	"encoding/json"
	"slices"

	"github.com/gllcds/gllcds/internal/cds/trace"
	"github.com/gllcds/gllcds/internal/config"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/vcdu"
)

const (
	shareBins = 4000
	lossBins  = 1000
	// Marks are all kept up to markBudget bytes of text, and then only one in each bin.
	markBudget = 250_000
	markBins   = 300
)

var allModes = slices.Concat(mode.PacketModes, mode.TDMModes)

// timeline gathers what is drawn along the time axis.
type timeline struct {
	axis
	lastTic int
	end     tick // of the last thing seen

	priority, multiUse, tape, mode, rate series
	lastMode                             mode.Mode

	shares          []share
	losses          []loss
	commands, moves marks
}

func newTimeline(a axis, s config.Spacecraft) *timeline {
	empty := series{width: a.width(seriesBins)}
	return &timeline{
		axis: a, lastTic: s.LastTic(),
		priority: empty, multiUse: empty, tape: empty, mode: empty, rate: empty,
	}
}

func (t *timeline) addLevel(l trace.Level) {
	at := t.tick(l.At)
	t.end = max(t.end, at)
	t.priority.add(at, int64(l.Priority))
	t.multiUse.add(at, int64(l.MultiUse))
	t.tape.add(at, t.along(l.Track, l.Tic))
	t.rate.add(at, int64(l.Rate))
	if l.Mode != t.lastMode {
		t.lastMode = l.Mode
		t.mode.add(at, int64(slices.Index(allModes, l.Mode)))
	}
}

// along returns a place in the order of recording: up track 1, down track 2, and so on.
func (t *timeline) along(track, tic int) int64 {
	if track = max(track, 1); track%2 == 0 {
		tic = t.lastTic - tic
	}
	return int64((track-1)*(t.lastTic+1) + tic)
}

// share is the start and end of some frames, then their VCDUs by channel.
type share [2 + vcdu.Channels]int64

func (t *timeline) addFrame(f *trace.Frame) {
	from, to := t.tick(f.Start), t.tick(f.End)
	if n := len(t.shares); n == 0 || to-t.shares[n-1][0] > 2*t.width(shareBins) {
		t.shares = append(t.shares, share{from})
	}
	s := &t.shares[len(t.shares)-1]
	s[1], t.end = to, max(t.end, to)
	for _, channel := range f.Channels {
		s[2+channel]++
	}
}

// loss is the losses of one rule that came close together.
type loss struct {
	From    tick   `json:"from"`
	To      tick   `json:"to"`
	Title   string `json:"title"`
	Amount  string `json:"amount"`
	Normal  bool   `json:"normal,omitempty"` // the spacecraft's own behaviour, and no finding
	rule    trace.Rule
	counted trace.Loss
}

func (t *timeline) addLoss(e trace.Event) {
	at := t.tick(e.At)
	for i := len(t.losses) - 1; i >= 0 && at-t.losses[i].From < t.lossWidth(); i-- {
		if l := &t.losses[i]; l.rule == e.Rule {
			l.To = at
			l.counted.Add(e.Loss)
			return
		}
	}
	normal := e.Rule == trace.TrackChange || e.Rule == trace.Discarded
	t.losses = append(t.losses, loss{From: at, To: at, Title: title(e.Rule), Normal: normal, rule: e.Rule, counted: e.Loss})
}

// lossWidth grows as the list does, which bounds it however many rules are broken at once.
func (t *timeline) lossWidth() tick { return t.width(lossBins) << (len(t.losses) / lossBins) }

func (t *timeline) addEvent(e trace.Event) {
	m := mark{At: t.tick(e.At), Text: e.Message, Line: e.Line}
	switch e.Kind {
	case trace.LossEvent:
		t.addLoss(e)
	case trace.CommandEvent, trace.RefusalEvent:
		m.Refused = e.Kind == trace.RefusalEvent
		t.commands.add(m, t.bin(e.At, markBins))
	case trace.TapeEvent, trace.PlaybackEvent:
		t.moves.add(m, t.bin(e.At, markBins))
	default: // modes and rates come as levels, and warnings as findings
	}
}

// mark is an event with its words.
type mark struct {
	At      tick   `json:"at"`
	Text    string `json:"text"`
	Line    int    `json:"line,omitempty"`
	Refused bool   `json:"refused,omitempty"`
}

type marks struct {
	List    []mark `json:"list"`
	Omitted int    `json:"omitted"`
	bytes   int
	lastBin int
}

func (ms *marks) add(m mark, bin int) {
	if ms.bytes > markBudget && bin == ms.lastBin {
		ms.Omitted++
		return
	}
	m.Text = shorten(m.Text, 140)
	text, _ := json.Marshal(m) // it has nothing that can fail
	ms.List, ms.bytes, ms.lastBin = append(ms.List, m), ms.bytes+len(text), bin
}
