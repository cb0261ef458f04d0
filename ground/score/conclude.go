package score

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/ground/channel"
)

// ErrUntested means that an output has no fault only because no decoder could have given anything.
var ErrUntested = errors.New("there was nothing to test")

// conclude counts the outcomes, and writes the findings and the causes.
func (s *scorer) conclude() error {
	fates := slices.Repeat([]Outcome{Lost}, len(s.units))
	for _, d := range s.deliveries {
		if d.outcome == Right || d.outcome == OutOfOrder {
			fates[d.unit] = d.outcome
		}
	}
	if err := s.countDeliveries(fates); err != nil {
		return err
	}
	if err := s.countMissing(fates); err != nil {
		return err
	}
	r := &s.report
	r.Missing = r.Lost + r.Marginal + r.Undecodable
	r.Delivered = r.Right + r.Wrong + r.Repeated + r.OutOfOrder + r.Invented + r.Noisy
	r.failed = map[Outcome]bool{
		Wrong: r.Wrong > 0, Invented: r.Invented > 0, Repeated: r.Repeated > 0, OutOfOrder: r.OutOfOrder > 0,
		// A decoder that gives nothing at all has shown nothing, however hard the channel or kind the limit.
		Lost:     r.Lost > s.options.MaxLost || r.Lost > 0 && r.Right == 0,
		Marginal: r.Marginal > 0 && (r.Right == 0 || s.options.Strict && r.Lost+r.Marginal > s.options.MaxLost),
	}
	r.Passed = !slices.ContainsFunc(faults, func(o Outcome) bool { return r.failed[o] })
	switch {
	case !r.Passed || r.Right > 0 || s.silence:
	case r.Sent == 0:
		return fmt.Errorf("%w: the run sent no %ss", ErrUntested, r.Layer.Noun())
	default:
		return fmt.Errorf("%w: the channel left none of the %s decodable", ErrUntested, r.Layer.Count(r.Sent))
	}
	slices.SortStableFunc(r.Findings, func(a, b Finding) int { return cmp.Compare(a.Outcome, b.Outcome) })
	r.Causes = []Cause{}
	switch {
	case r.Passed:
	case s.form != nil && r.Right < r.Delivered:
		r.Causes = append(r.Causes, *s.form)
	case s.looksLike == s.layer && r.Right == 0 && s.explained() < r.Delivered/2:
		r.Causes = append(r.Causes, Cause{ID: "other-run", Advice: "the output is well formed, but none of it was sent. Is it from another run or seed?"})
	default:
		r.Causes = append(s.mistakeCauses(), s.patterns(fates)...)
	}
	return nil
}

func (s *scorer) countDeliveries(fates []Outcome) error {
	for n, d := range s.deliveries {
		f, noted := s.notes[n]
		if (d.outcome == Wrong || d.outcome == Noisy) && fates[d.unit] == Lost {
			fates[d.unit] = d.outcome
		} else if d.outcome == Noisy {
			d.outcome = Repeated
		} else if d.resembles {
			d.outcome, f.Difference = Invented, nil
		}
		count := s.report.count(d.outcome)
		if *count++; d.outcome == Right || d.outcome == Noisy || *count > int64(s.options.Show) || d.outcome == Invented && !noted {
			continue
		}
		f.Outcome, f.Count, f.Offset = d.outcome, 1, &d.offset
		if d.outcome != Invented {
			if err := s.point(&f, d.unit); err != nil {
				return err
			}
		}
		s.report.Findings = append(s.report.Findings, f)
	}
	return nil
}

// point makes a finding name a unit of the truth.
func (s *scorer) point(f *Finding, i index) error {
	b, err := s.bytes(i)
	f.Unit, f.Index = s.label(b), new(int64(i))
	return err
}

var missingOutcomes = map[channel.Chance]Outcome{channel.Clear: Lost, channel.Damaged: Marginal, channel.Impossible: Undecodable}

// countMissing makes one finding of each run of missing units.
func (s *scorer) countMissing(fates []Outcome) error {
	runs := map[Outcome]int{}
	for i := 0; i < len(fates); {
		if fates[i] != Lost {
			i++
			continue
		}
		start, outlook := i, s.outlooks[s.units[i].outlook]
		f := Finding{Outcome: missingOutcomes[outlook.Chance], Detail: outlook.Cause}
		for ; i < len(fates) && fates[i] == Lost && s.outlooks[s.units[i].outlook] == outlook; i++ {
			fates[i] = f.Outcome
			f.Count++
		}
		*s.report.count(f.Outcome) += f.Count
		if runs[f.Outcome]++; runs[f.Outcome] <= s.options.Show {
			if err := s.point(&f, index(start)); err != nil {
				return err
			}
			s.report.Findings = append(s.report.Findings, f)
		}
	}
	return nil
}

func (s *scorer) explained() (n int64) {
	for _, count := range s.mistakes {
		n += count
	}
	return n
}

func (s *scorer) mistakeCauses() []Cause {
	causes := []Cause{}
	for m, n := range s.mistakes {
		causes = append(causes, Cause{ID: m.id, Count: n, Advice: m.advice})
	}
	if s.stray > 1 {
		causes = append(causes, Cause{"stray-bytes", s.stray, "there are a few bytes between the units, such as a length or a time stamp. Write the units alone, end to end"})
	}
	slices.SortFunc(causes, func(a, b Cause) int { return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.ID, b.ID)) })
	return causes
}
