package score

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/seal"
)

// Options sets how strict and how long a report is.
type Options struct {
	Show    int   // the most findings of each outcome
	MaxLost int64 // lost units that still pass
	Strict  bool  // marginal units count as lost
}

// delivery is a piece of the output that stands for a unit.
type delivery struct {
	offset  int64
	unit    index
	outcome Outcome
	// resembles marks a wrong piece that only looks like its unit: if that arrives too, the piece is invented.
	resembles bool
	twin      bool // the unit has twins, so it may yet turn out to be one of them
}

type scorer struct {
	*Truth
	options    Options
	report     Report
	deliveries []delivery
	expected   index
	gapPassed  index           // the unit after the one before which a gap was last passed
	notes      map[int]Finding // on the first wrong deliveries
	mistakes   map[*mistake]int64
	stray      int64
	looksLike  layer.Layer
	form       *Cause // if the output is not of the layer at all
}

// Score reads a decoder's output to its end and judges it.
func (t *Truth) Score(ctx context.Context, output io.Reader, o Options) (*Report, error) {
	if t.file == nil { // only sealed so far
		source := seal.Open(t)
		if source.Units == nil {
			return nil, errors.New("a Truth must come from Open")
		}
		read, err := newTruth(ctx, *source)
		if err != nil {
			return nil, err
		}
		*t = *read
	}
	s := &scorer{
		Truth: t, options: o, report: Report{Layer: t.layer, Sent: int64(len(t.units)), Findings: []Finding{}},
		notes: map[int]Finding{}, mistakes: map[*mistake]int64{},
	}
	c := cutter{truth: t, in: bufio.NewReaderSize(output, 1<<16), lead: t.anchorOffset()}
	head, err := c.in.Peek(c.in.Size())
	if err = ignoreEOF(err); err != nil {
		return nil, err
	}
	s.looksLike = inspect.Recognise(head, t.marker)
	s.form = t.wrongForm(head, s.looksLike)
	for {
		if err := s.passGap(&c); err != nil {
			return nil, err
		}
		p, err := c.next(s.expected)
		if err == nil && len(p.bytes) > 0 {
			err = s.add(p)
		}
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		if len(p.bytes) == 0 {
			break
		}
	}
	s.report.FillBytes += c.fillBytes
	s.settleOrder()
	return &s.report, s.conclude()
}

func (s *scorer) passGap(c *cutter) error {
	if s.layer != layer.TDM || s.gapPassed == s.expected+1 {
		return nil
	}
	posing, err := c.passGap(s.expected)
	if s.gapPassed = s.expected + 1; posing != nil {
		s.mistakes[&cutFrame]++
		s.noteInvented(fmt.Sprintf("%d bytes of a gap", c.offset-*posing), *posing)
	}
	return err
}

func (s *scorer) add(p piece) error {
	if len(s.deliveries) == 2*maxUnits {
		return fmt.Errorf("the output has more than the limit of %s", s.layer.Count(2*maxUnits))
	}
	d := delivery{offset: p.offset}
	if len(p.equal) > 0 {
		d.unit, d.outcome, d.twin = nearest(p.equal, s.expected), Right, len(p.equal) > 1
	} else {
		match, m, err := s.identify(p)
		if err != nil {
			return err
		}
		if match.index == none {
			s.invent(p)
			return nil
		}
		d.unit, d.outcome, d.resembles = match.index, Wrong, m == nil && !match.sameName()
		if s.layer == layer.TDM {
			d.outcome = s.judgeDamaged(match, m)
		}
		switch d.outcome {
		case Undecodable:
			s.report.FillBytes, s.expected = s.report.FillBytes+int64(len(p.bytes)), d.unit+1
			return nil
		case Noisy:
			d.resembles = false
		default:
			s.noteWrong(match, m)
		}
	}
	s.deliveries = append(s.deliveries, d)
	s.expected = d.unit + 1
	return nil
}

// Units this near to the one that is due are tried against a piece whose anchor is damaged.
const behind, beyond = 4, 24

// alike is the percentage of equal bytes above which a piece is taken for a unit.
const alike = 50

// identify finds the unit that a piece was meant to be, if any, and the mistake if it is a usual one.
func (s *scorer) identify(p piece) (pair, *mistake, error) {
	var candidates []index
	if len(p.anchored) > 0 {
		at, _ := slices.BinarySearch(p.anchored, s.expected)
		candidates = append(append(candidates, nearest(p.anchored, s.expected)), p.anchored[max(at-1, 0):min(at+1, len(p.anchored))]...)
	}
	anchored := len(candidates)
	for step := range index(beyond + behind) {
		i := s.expected + step
		if step >= beyond {
			i = s.expected - 1 - (step - beyond)
		}
		if i >= 0 && int(i) < len(s.units) {
			candidates = append(candidates, i)
		}
	}
	best, bestScore := pair{index: none}, alike
	for n, i := range candidates {
		want, err := s.bytes(i)
		if err != nil {
			return pair{}, nil, err
		}
		match := pair{s.Truth, i, p.bytes, want}
		if m := match.explain(); m != nil {
			return match, m, nil
		}
		score := match.likeness()
		if n < anchored || match.sameName() {
			score = max(score, alike) + 5 // the name settles a close call, but may itself be what is wrong
		}
		if score > bestScore {
			best, bestScore = match, score
		}
	}
	return best, nil, nil
}

func (s *scorer) noteWrong(match pair, m *mistake) {
	if m == nil {
		m = match.frameDamage()
	}
	if m == nil && s.layer == layer.TDM && s.outlooks[s.units[match.index].outlook].Chance == channel.Impossible {
		m = &slipped
	}
	if m != nil {
		s.mistakes[m]++
	}
	// Twice as many, for some may turn out to be invented.
	if len(s.notes)/2 >= s.options.Show {
		return
	}
	f := Finding{Unit: s.label(match.got), Difference: match.difference()}
	if m != nil {
		f.Cause = m.id
		if n := match.shift(); n > 0 {
			f.Detail = fmt.Sprintf("%d bits late", n)
		} else if n < 0 {
			f.Detail = fmt.Sprintf("%d bits early", -n)
		}
	}
	s.notes[len(s.deliveries)] = f
}

func (s *scorer) invent(p piece) {
	label := s.label(p.bytes)
	if len(p.bytes) != s.naturalSize(p.bytes) {
		label = fmt.Sprintf("%d bytes", len(p.bytes))
		if len(p.bytes) <= slack {
			s.stray++
		}
	}
	s.noteInvented(label, p.offset)
}

func (s *scorer) noteInvented(label string, offset int64) {
	if s.report.Invented++; s.report.Invented <= int64(s.options.Show) {
		s.report.Findings = append(s.report.Findings, Finding{Outcome: Invented, Unit: label, Count: 1, Offset: &offset})
	}
}

// wrongForm tells if an output, which starts with head and looks like the layer found, is not of the right layer at all.
func (t *Truth) wrongForm(head []byte, found layer.Layer) *Cause {
	only := func(allowed func(byte) bool) bool {
		return len(head) >= slack && !slices.ContainsFunc(head, func(b byte) bool { return !allowed(b) })
	}
	switch {
	case found == layer.Frames && t.layer != found:
		return &Cause{ID: "other-layer", Advice: "these are whole frames, with the sync marker and the parity left on. Score them as frames"}
	case found != "" && t.layer != found:
		return &Cause{ID: "other-layer", Advice: fmt.Sprintf("this looks like %ss, not %ss", found.Noun(), t.layer.Noun())}
	case bytes.HasPrefix(head, []byte{0xFF, 0xFE}) && bytes.Count(head, []byte{0}) > len(head)/4:
		return &Cause{ID: "text", Advice: "this is UTF-16 text, which > makes of any output in Windows PowerShell. Have the decoder write the file"}
	case only(func(b byte) bool { return b <= 1 }) && slices.Contains(head, 1):
		return &Cause{ID: "unpacked", Advice: "there is one bit in each byte. Pack eight, the first at the top"}
	case only(func(b byte) bool { return b >= ' ' && b <= '~' || b == '\n' || b == '\r' || b == '\t' }):
		return &Cause{ID: "text", Advice: "this is text. Write the bytes themselves, end to end"}
	}
	return nil
}
