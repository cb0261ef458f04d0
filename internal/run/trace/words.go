package trace

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// String returns the state in words.
func (s State) String() string {
	return map[State]string{OnGround: "on the ground", OnTheWay: "on the way", Unplayed: "still on tape", LostState: "lost"}[s]
}

// Words says where the data is. unit is what the account counts, and since words a time.
func (a Account) Words(unit string, since func(sclk.Time) string) string {
	var parts []string
	add := func(n int64, unit, what string) {
		if n > 0 {
			parts = append(parts, phrase.Count(n, unit)+" "+what)
		}
	}
	if a.Recorded > 0 && a.OnTape == a.Recorded {
		parts = append(parts, "on tape, never played")
	} else {
		add(a.OnTape, unit, "on tape, never played")
	}
	add(a.Missed, unit, "not recorded")
	add(a.Overwritten, unit, "written over unplayed")
	add(a.Lost, "packet", "lost on the way")
	add(a.Waiting, "packet", "still on board")
	switch {
	case a.Received > 0 && len(parts) == 0:
		parts = append(parts, "on the ground after "+since(*a.Arrived))
	case a.Received > 0:
		parts = append(parts, "the rest on the ground after "+since(*a.Arrived))
	case a.Played > 0 && a.Lost+a.Waiting == 0:
		add(a.Played, unit, "read, of which no packet was made")
	}
	text := cmp.Or(strings.Join(parts, "; "), "too short for a whole frame")
	if a.State == LostState {
		return fmt.Sprintf("lost (%s): %s", a.Why, text)
	}
	return text
}

// PictureRun is pictures in a row of one recording that have met the same end.
type PictureRun []RecordedPicture

// Runs groups a recording's pictures.
func (r Recording) Runs() (runs []PictureRun) {
	for i, p := range r.Pictures {
		if q := r.Pictures[max(i-1, 0)]; i == 0 || p.State != q.State || p.Why != q.Why || (p.Played > 0) != (q.Played > 0) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], p)
	}
	return runs
}

// String names the pictures.
func (r PictureRun) String() string {
	first, last := r[0].Number, r[len(r)-1].Number
	switch len(r) {
	case 1:
		return fmt.Sprintf("picture %d", first)
	case 2:
		return fmt.Sprintf("pictures %d and %d", first, last)
	}
	return fmt.Sprintf("pictures %d to %d", first, last)
}

// Sum returns the account of all its pictures together.
func (r PictureRun) Sum() Account {
	sum := Account{State: r[0].State}
	for _, p := range r {
		sum.Recorded, sum.Missed, sum.Played = sum.Recorded+p.Recorded, sum.Missed+p.Missed, sum.Played+p.Played
		sum.OnTape, sum.Overwritten = sum.OnTape+p.OnTape, sum.Overwritten+p.Overwritten
		sum.Add(p.Delivery)
	}
	return sum
}

// Tally counts recordings or pictures by state.
type Tally map[State]int64

// Count returns how many recordings and pictures are in each state.
func Count(list []Recording) (recordings, pictures Tally) {
	recordings, pictures = Tally{}, Tally{}
	for _, r := range list {
		recordings[r.State]++
		for _, p := range r.Pictures {
			pictures[p.State]++
		}
	}
	return recordings, pictures
}

// String lists the counts that are not zero.
func (t Tally) String() string {
	var parts []string
	for _, s := range States {
		if t[s] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", t[s], s))
		}
	}
	return strings.Join(parts, ", ")
}
