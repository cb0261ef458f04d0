package dms

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// Position counts bytes along the four serpentine tracks, laid end to end.
type Position int64

// Head returns the position under the head.
func (t *Tape) Head() Position { return t.head }

// End returns the position just after the last thing recorded.
func (t *Tape) End() Position { return t.end }

// Seek moves the head without reading or writing.
func (t *Tape) Seek(p Position) { t.head = p }

func (t *Tape) trackLength() Position { return Position(t.TrackBytes()) }

// track returns the track of p, from 0. The very end of the tape belongs to the last.
func (t *Tape) track(p Position) int { return min(int(p/t.trackLength()), Tracks-1) }

func (t *Tape) trackEnd() Position { return Position(t.track(t.head)+1) * t.trackLength() }

// along returns the distance of p from the end of the tape at which track 1 starts.
func (t *Tape) along(p Position) int64 {
	track := t.track(p)
	offset := int64(p - Position(track)*t.trackLength())
	if track%2 == 1 {
		return t.TrackBytes() - offset
	}
	return offset
}

// position undoes along. It stays within the track.
func (t *Tape) position(track int, along int64) Position {
	if track%2 == 1 {
		along = t.TrackBytes() - along
	}
	return Position(track)*t.trackLength() + Position(min(max(along, 0), t.TrackBytes()-1))
}

// Place returns the track, from 1, and the tic of p.
func (t *Tape) Place(p Position) (track, tic int) {
	return t.track(p) + 1, int(t.along(p) * 8 / t.TicBits)
}

// At returns the position of a tic of a track, counted from 1.
func (t *Tape) At(track, tic int) Position { return t.position(track-1, int64(tic)*t.TicBits/8) }

// SlewTime returns how long the head takes from rest to rest at p. A change of track alone takes no time.
func (t *Tape) SlewTime(p Position) sclk.Duration {
	distance := t.along(p) - t.along(t.head)
	if distance == 0 {
		return 0
	}
	return t.RunUp(t.SlewRate) + t.SlewRate.TimeOf(max(distance, -distance)) + t.RunDown(t.SlewRate)
}

// Toward returns where a slew to p has come after so long.
func (t *Tape) Toward(p Position, elapsed sclk.Duration) Position {
	reach := int64(max(elapsed-t.RunUp(t.SlewRate), 0)) * int64(t.SlewRate) / 8 / int64(sclk.Second)
	from := t.along(t.head)
	return t.position(t.track(p), from+min(max(t.along(p)-from, -reach), reach))
}

// TimeToRead returns how long it takes until the byte at p passes the head at playback speed.
// A short way ahead is read through, and anywhere else is slewed to.
func (t *Tape) TimeToRead(p Position, moving bool) sclk.Duration {
	through, slew := tdm.PlaybackRate.TimeOf(int64(p-t.head)), t.SlewTime(p)+t.RunUp(tdm.PlaybackRate)
	if moving {
		slew += t.RunDown(tdm.PlaybackRate)
	} else {
		through += t.RunUp(tdm.PlaybackRate)
	}
	if p < t.head || t.track(p) != t.track(t.head) {
		return slew
	}
	return min(through, slew)
}
