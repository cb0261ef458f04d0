package receiver

import (
	"fmt"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/capture"
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/ground/internal/merge"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// maxGaps keeps a Summary small, however bad the stream.
const maxGaps = 1000

// Summary says what was found, corrected and lost.
type Summary struct {
	Name     string   `json:"name,omitempty"` // of one recording among several
	Format   Format   `json:"format,omitempty"`
	Found    []string `json:"found,omitempty"` // what the data showed of its levels, conventions and carrier
	Symbols  int64    `json:"symbols"`
	TDMBytes int64    `json:"tdm_bytes"`

	Frames int64 `json:"frames"` // passed on
	// Of those, the ones that had any error, that needed erasures from soft information,
	// that were joined across a slip or a change of polarity, and that came inverted.
	Corrected int64 `json:"corrected"`
	Rescued   int64 `json:"rescued"`
	Spliced   int64 `json:"spliced"`
	Inverted  int64 `json:"inverted"`
	Unmarked  int64 `json:"unmarked"` // found without their own marker
	// In those frames, the wrong symbols, and the wrong bytes after the first Viterbi pass.
	SymbolErrors int64 `json:"symbol_errors"`
	ByteErrors   int64 `json:"byte_errors"`
	Passes       int64 `json:"viterbi_passes"`

	Lost    int64 `json:"lost"`    // known from their markers, or from the numbers around them
	Cut     int64 `json:"cut"`     // by a change to TDM, or by the end of the stream
	Skipped int64 `json:"skipped"` // numbers with no room in the stream, as when modulation was off
	Gaps    []Gap `json:"gaps"`    // the first thousand

	// Of merged recordings: the Summary of each, the copies left out, and the frames that only a sum gave.
	Inputs   []Summary `json:"inputs,omitempty"`
	Repeated int64     `json:"repeated,omitempty"`
	Combined int64     `json:"combined,omitempty"`

	Warnings []string `json:"warnings,omitempty"`
}

// Gap is the stretch between two trusted frames, or an end of the stream, in which frames are missing.
type Gap struct {
	FirstSymbol int64 `json:"first_symbol"`
	Symbols     int64 `json:"symbols"`
	Lost        int64 `json:"lost"`
	Cut         int64 `json:"cut"`
	Skipped     int64 `json:"skipped"`
}

func (s *Summary) count(f framer.Frame) {
	note := func(n *int64, yes bool) {
		if yes {
			*n++
		}
	}
	s.Frames++
	note(&s.Corrected, f.SymbolErrors+f.ByteErrors > 0)
	note(&s.Rescued, f.Rescued)
	note(&s.Spliced, f.Spliced)
	note(&s.Unmarked, f.Unmarked)
	note(&s.Inverted, f.Inverted)
	s.SymbolErrors += int64(f.SymbolErrors)
	s.ByteErrors += int64(f.ByteErrors)
	s.Passes += int64(f.Passes)
}

func (s *Summary) addGap(g Gap) {
	s.Lost += g.Lost
	s.Cut += g.Cut
	s.Skipped += g.Skipped
	if len(s.Gaps) < maxGaps {
		s.Gaps = append(s.Gaps, g)
	}
}

// conclude adds what only the end of the stream tells.
func (s *Summary) conclude(c *capture.Capture) error {
	mismatch, damage, nothing := c.Doubt(), c.Damage(), s.Frames+s.TDMBytes == 0
	if damage != nil {
		s.Warnings = append(s.Warnings, damage.Error())
	}
	switch {
	case mismatch != nil && nothing:
		return fmt.Errorf("nothing could be decoded, and %w", mismatch)
	case nothing && c.Broken():
		return fmt.Errorf("nothing could be decoded, and %w", damage)
	case mismatch != nil && (s.Frames == 0 || s.Lost > 0):
		s.Warnings = append(s.Warnings, mismatch.Error())
	case s.Frames > 0 && s.Unmarked == s.Frames:
		s.Warnings = append(s.Warnings, "no frame came with the expected sync marker, which has been put in its place: the run may have another coding profile")
	case nothing && c.Silent():
		s.Warnings = append(s.Warnings, "the demodulator found no signal: it is too weak, or --sample-rate, --subcarrier or --format is wrong")
	case nothing && s.Lost > 0:
		s.Warnings = append(s.Warnings, tooWeak)
	case nothing:
		s.Warnings = append(s.Warnings, "no whole frame and no TDM was found: the input is too short or only noise, or has another format or coding profile")
	}
	return nil
}

// total sums up the Inputs. What they lack is known only after merging.
func (s *Summary) total(c merge.Counts) {
	s.Frames, s.Repeated, s.Combined, s.Lost, s.Cut, s.Skipped = c.Frames, c.Repeated, c.Combined, c.Lost, c.Cut, c.Skipped
	for _, in := range s.Inputs {
		s.Symbols, s.SymbolErrors, s.ByteErrors, s.Passes = s.Symbols+in.Symbols, s.SymbolErrors+in.SymbolErrors, s.ByteErrors+in.ByteErrors, s.Passes+in.Passes
		s.Corrected, s.Rescued, s.Spliced = s.Corrected+in.Corrected, s.Rescued+in.Rescued, s.Spliced+in.Spliced
		s.Inverted, s.Unmarked = s.Inverted+in.Inverted, s.Unmarked+in.Unmarked
		if s.Frames == 0 {
			s.Lost = max(s.Lost, in.Lost)
		}
		for _, warning := range in.Warnings {
			if warning != tooWeak || s.Combined == 0 {
				s.Warnings = append(s.Warnings, in.Name+": "+warning)
			}
		}
	}
	if c.Clashes {
		s.Warnings = append(s.Warnings, "different frames have the same number, so their order is in doubt: the recordings are of different runs, or span more than 65,536 frames without dates")
	}
	if c.Full {
		s.Warnings = append(s.Warnings, "there were more weak symbols than are kept for adding, so the last were left out: give the recordings as plain files")
	}
}

const tooWeak = "markers were found but no frame decoded: the signal is too weak, or the run has another coding profile"

// String gives the summary as lines for a person, without the warnings.
func (s Summary) String() string {
	const gapsShown, inputsShown = 5, 10
	var b strings.Builder
	line := func(when bool, label, format string, args ...any) {
		if when {
			fmt.Fprintf(&b, "%-10s %s\n", label, fmt.Sprintf(format, args...))
		}
	}
	alone := s.Inputs == nil
	line(alone, "symbols", "%d (%s)", s.Symbols, s.Format)
	for _, found := range s.Found {
		line(true, "found", "%s", found)
	}
	for _, in := range s.Inputs[:min(len(s.Inputs), inputsShown)] {
		line(true, "input", "%s (%s): %s decoded, %d lost", in.Name, in.Format, phrase.Count(in.Frames, "frame"), in.Lost)
		line(in.Found != nil, "  found", "%s", strings.Join(in.Found, "; "))
	}
	line(len(s.Inputs) > inputsShown, "", "and %d more", len(s.Inputs)-inputsShown)
	line(true, "frames", "%d decoded, %d lost", s.Frames, s.Lost)
	line(s.Repeated > 0, "repeated", "%d, left out", s.Repeated)
	line(s.Combined > 0, "combined", "%d, by adding the symbols of several recordings", s.Combined)
	line(s.Cut > 0, "cut short", "%d, by a change to TDM or the end of the input", s.Cut)
	line(s.Skipped > 0, "skipped", "%d, by the frame numbers: no symbols came for them", s.Skipped)
	line(alone && s.Corrected > 0, "corrected", "%d symbols (%.1f%%) and %d bytes, in %d of the frames", s.SymbolErrors,
		100*float64(s.SymbolErrors)/float64(max(s.Frames, 1)*frame.Symbols), s.ByteErrors, s.Corrected)
	line(alone && s.Rescued > 0, "rescued", "%d, by erasing doubtful bytes", s.Rescued)
	line(alone && s.Spliced > 0, "spliced", "%d, across a slip or a change of polarity", s.Spliced)
	line(alone && s.Inverted > 0, "inverted", "%d", s.Inverted)
	shown := 0
	for _, g := range s.Gaps {
		if g.Lost > 0 {
			shown++
			line(shown <= gapsShown, "gap", "%d lost in symbols %d to %d", g.Lost, g.FirstSymbol, g.FirstSymbol+g.Symbols-1)
		}
	}
	line(shown > gapsShown, "", "and more")
	line(s.TDMBytes > 0, "TDM", "%d bytes", s.TDMBytes)
	return b.String()
}
