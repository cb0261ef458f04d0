package report

import (
	"encoding/json"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	shareBins = 4000
	lossBins  = 500
	// Marks are all kept up to markBudget bytes of text, and then only one in each bin.
	markBudget = 250_000
	markBins   = 300
)

var allModes = slices.Concat(mode.PacketModes, mode.TDMModes)

// timeline gathers what is drawn along the time axis.
type timeline struct {
	axis
	lastTic int
	names   map[origin]string
	end     tick // of the last thing seen

	priority, multiUse, tape, mode, rate series
	lastMode                             mode.Mode

	shares          []share
	losses          []loss
	commands, moves marks
}

// origin tells which command an event comes from.
type origin struct {
	at   sclk.Time
	line int
}

func newTimeline(a axis, s *scenario.Scenario) *timeline {
	empty := series{width: a.width(seriesBins)}
	t := &timeline{
		axis: a, lastTic: s.Spacecraft.LastTic(), names: map[origin]string{},
		priority: empty, multiUse: empty, tape: empty, mode: empty, rate: empty,
	}
	for _, c := range s.Commands {
		if c.Name != "" {
			t.names[origin{c.At, c.Line}] = c.Name
		}
	}
	return t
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

// loss is the losses of one rule that came close together, with the message of the first.
type loss struct {
	From    tick   `json:"from"`
	To      tick   `json:"to"`
	Text    string `json:"text"`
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
	t.losses = append(t.losses, loss{From: at, To: at, Text: e.Message, rule: e.Rule, counted: e.Loss})
}

// lossWidth grows as the list does, which bounds it however many rules are broken at once.
func (t *timeline) lossWidth() tick { return t.width(lossBins) << (len(t.losses) / lossBins) }

// judgedLosses returns the losses as the page shows them.
func (t *timeline) judgedLosses(findings []trace.Finding) []loss {
	broken := map[trace.Rule]bool{}
	for _, f := range findings {
		broken[f.Rule] = true
	}
	judged := slices.Clone(t.losses)
	for i, l := range judged {
		judged[i].Normal, judged[i].Text = !broken[l.rule], shorten(l.Text, 90)
		if l.counted != (trace.Loss{}) {
			judged[i].Text += ": " + amount(l.counted)
		}
	}
	return judged
}

func (t *timeline) addEvent(e trace.Event) {
	m := mark{At: t.tick(e.At), Text: e.Message, Line: e.Line}
	switch e.Kind {
	case trace.LossEvent:
		t.addLoss(e)
	case trace.CommandEvent, trace.RefusalEvent:
		m.Refused = e.Kind == trace.RefusalEvent
		if name := t.names[origin{e.At, e.Line}]; name != "" {
			m.Text += " “" + name + "”"
		}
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
