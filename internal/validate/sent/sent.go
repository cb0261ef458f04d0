// Package sent describes what a decoder's output is scored against, be it from a run or from a test case.
package sent

import (
	"io"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/decode/inspect"
)

// Source is what was sent. Sealed in a score.Truth, it is read through when that first scores.
type Source struct {
	Layer layer.Layer
	Units *io.SectionReader // end to end, in the order of arrival; for TDM, the whole stream
	// VCDUs carried the packets. Without them no packet counts as dumped, or as hit by the channel.
	VCDUs      io.Reader
	FirstFrame frame.Number
	Profile    frame.Profile
	Maps       inspect.Maps
	// Breaks lists, in order, the offsets at which a stream of TDM was interrupted. A frame across one is cut.
	Breaks []int64
	// Silence marks a test whose point is that the decoder gives nothing.
	Silence bool

	// Frames says what the channel left of each transfer frame, and Excuses does so for each unit. Those beyond their ends are clear.
	Frames, Excuses []channel.Outlook
}

// Outlook returns that of a transfer frame, counted from 0.
func (s *Source) Outlook(frame int) channel.Outlook {
	if frame < len(s.Frames) {
		return s.Frames[frame]
	}
	return channel.Outlook{Chance: channel.Clear}
}

// WrapsAt reports whether the counter wraps at a transfer frame, counted from 0.
func (s *Source) WrapsAt(i int) bool { return i > 0 && s.FirstFrame+frame.Number(i) == 0 }
