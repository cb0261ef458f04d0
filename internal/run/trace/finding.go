package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// Rule names a kind of finding. Scripts may match on these.
type Rule string

// The rules whose breach makes the spacecraft refuse a command.
const (
	InvalidValue      Rule = "invalid-value"
	ModeAndRecording  Rule = "mode-and-recording"
	RecorderBusy      Rule = "recorder-busy"
	NavigationAndTape Rule = "navigation-and-tape"
)

// The bad outcomes of commands that are obeyed.
const (
	BufferOverflow     Rule = "buffer-overflow"
	TapeFull           Rule = "tape-full"
	Overwritten        Rule = "overwritten"
	PlaybackEmpty      Rule = "playback-empty"
	PlaybackUnfinished Rule = "playback-unfinished"
	PlaybackHeld       Rule = "playback-held"
	PlaybackLate       Rule = "playback-late"
	NoStation          Rule = "no-station"
	AboveStationRate   Rule = "above-station-rate"
	FrameSplit         Rule = "frame-split"
	Unmodulated        Rule = "unmodulated"
	FrameCut           Rule = "frame-cut"
	PictureCut         Rule = "picture-cut"
	NoBody             Rule = "no-body"
	SourceNotAvailable Rule = "source-not-available"
	MessageLost        Rule = "message-lost"
	MessageRejected    Rule = "message-rejected"
	CommandMissed      Rule = "command-missed"
	MemoryLost         Rule = "memory-lost"
	NoAccountability   Rule = "no-accountability"
)

// Losses that are the spacecraft's normal behaviour. They are events, but not findings.
const (
	TrackChange Rule = "track-change"
	Discarded   Rule = "discarded"
	RunEnds     Rule = "run-ends" // no station hears what only the end of the run sends
)

// NoEffect is the rule of a note on a command that does nothing.
const NoEffect Rule = "no-effect"

// Section returns the section of GLL-3-280 that a finding's rule rests on.
func (r Rule) Section() string { return rules[r].section }

// Title returns a headline for a finding.
func (r Rule) Title() string { return cmp.Or(rules[r].title, string(r)) }

var rules = map[Rule]struct{ section, title string }{
	InvalidValue:       {"3.10.6.1.2", "A value is not allowed"},
	ModeAndRecording:   {"3.9.2.2.6", "The mode rules out recording"},
	RecorderBusy:       {"3.10.1", "The recorder was busy"},
	NavigationAndTape:  {"3.10.6.1.3", "Navigation clashed with the tape"},
	SourceNotAvailable: {"3.10.6.1.2", "A source gives nothing in this mode"},
	BufferOverflow:     {"3.10.6.1", "A buffer overflowed"},
	TapeFull:           {"3.7", "The tape ran out"},
	Overwritten:        {"3.7", "Unplayed data was recorded over"},
	PlaybackEmpty:      {"3.10.6.2", "Playback found nothing"},
	PlaybackUnfinished: {"3.10.6.2", "Playback did not finish"},
	PlaybackHeld:       {"3.10.4", "The end of a playback was never sent"},
	PlaybackLate:       {"3.10.6.2", "Playback arrived late"},
	NoStation:          {"3.10.2", "No station was listening"},
	AboveStationRate:   {"3.10.2", "The rate was too high for the station"},
	FrameSplit:         {"3.10.3", "No one station heard all of a frame"},
	Unmodulated:        {"3.4.4", "Data was sent with modulation off"},
	FrameCut:           {"3.10.3", "A frame was cut short"},
	PictureCut:         {"3.9.4G", "Pictures were cut by a change of track"},
	NoBody:             {"3.10.5.14.1", "Navigation found no body"},
	MessageLost:        {"3.5.3.2.1", "A message was lost on the uplink"},
	MessageRejected:    {"3.5.3.2.1", "A message was rejected"},
	CommandMissed:      {"3.5.3.2", "A command was not on board at its time"},
	MemoryLost:         {"3.9.21", "The buffers were lost with the memory"},
	NoAccountability:   {"3.5.3.2", "A map leaves out command accountability"},
}

// Finding is a broken rule or a bad outcome. Repeats under one command are added up.
type Finding struct {
	Rule    Rule      `json:"rule"`
	Refused bool      `json:"refused"`
	File    string    `json:"file"`
	Line    int       `json:"line"`
	At      sclk.Time `json:"sclk"` // of the first time that it happened
	Section string    `json:"section"`
	Message string    `json:"message"`
	Lost    Loss      `json:"lost"`
	Remedy  string    `json:"remedy,omitempty"`
	Clue    Clue      `json:"-"`
}

// Clue is what the spacecraft knows that helps to find a remedy.
type Clue struct {
	At         sclk.Time // when the tape had been read, or the cycle of the first picture that is cut starts
	Since      sclk.Time // when the recording started
	Track, Tic int       // where there is room
	Vast       bool      // the recording has filled all tracks but one, so it cannot be moved elsewhere
	Message    int       // the place of the message, as in command.Command
}

// Note tells of a command that does nothing. It is no finding.
type Note struct {
	Line    int       `json:"line"`
	At      sclk.Time `json:"sclk"`
	Message string    `json:"message"`
}

// String returns the finding on one line, without its remedy.
func (f Finding) String() string {
	var b strings.Builder
	b.WriteString(f.File)
	if f.Line > 0 {
		fmt.Fprintf(&b, ":%d", f.Line)
	}
	fmt.Fprintf(&b, ": %s: at %s, %s (GLL-3-280 §%s)", f.Rule, f.At, f.Message, f.Section)
	if f.Lost != (Loss{}) {
		b.WriteString("; lost: " + f.Lost.String())
	}
	return b.String()
}

// String lists the amounts that are not zero.
func (l Loss) String() string {
	var parts []string
	for _, amount := range []struct {
		n    int64
		unit string
	}{{l.Pictures, "picture"}, {l.Packets, "packet"}, {l.VCDUs, "VCDU"}, {l.Frames, "TDM frame"}, {l.Bytes, "byte"}} {
		if amount.n > 0 {
			parts = append(parts, phrase.Count(amount.n, amount.unit))
		}
	}
	return strings.Join(parts, ", ")
}

// Refused reports whether any of the findings is a command that the spacecraft refuses.
func Refused(findings []Finding) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return f.Refused })
}
