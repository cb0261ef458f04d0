package trace

import (
	"github.com/gllcds/gllcds/format/sclk"
)

// Delivery follows the pieces in which some data goes to the ground: packets or, under LPB, TDM frames.
type Delivery struct {
	Received int64 `json:"received"`
	Lost     int64 `json:"lost"`
	Waiting  int64 `json:"waiting"` // on board
	// Arrived is when the latest of those received had been sent.
	Arrived *sclk.Time `json:"arrived"`
	Why     Rule       `json:"why,omitempty"` // of the first loss
}

// Settle notes that a waiting piece has left the spacecraft, and why it was lost if it was.
func (d *Delivery) Settle(at sclk.Time, why Rule) {
	switch why {
	case RunEnds: // in truth it has not left
	case "":
		d.Add(Delivery{Waiting: -1, Received: 1, Arrived: new(at)})
	default:
		d.Add(Delivery{Waiting: -1, Lost: 1, Why: why})
	}
}

// Add adds other to d.
func (d *Delivery) Add(other Delivery) {
	d.Received, d.Lost, d.Waiting = d.Received+other.Received, d.Lost+other.Lost, d.Waiting+other.Waiting
	if d.Arrived == nil || other.Arrived != nil && *other.Arrived > *d.Arrived {
		d.Arrived = other.Arrived
	}
	if d.Why == "" {
		d.Why = other.Why
	}
}

// Whole reports whether there were pieces, and all were received.
func (d Delivery) Whole() bool { return d.Received > 0 && d.Lost+d.Waiting == 0 }

// State is where recorded data is when the run ends.
type State string

// The states, from best to worst. Data that is in several has the worst of them.
const (
	OnGround  State = "on_ground"
	OnTheWay  State = "on_the_way" // in packets that have not been sent
	Unplayed  State = "on_tape"
	LostState State = "lost"
)

// States lists them from best to worst.
var States = []State{OnGround, OnTheWay, Unplayed, LostState}

// Account says what became of recorded data. It counts the frames of a recording, or the lines of a picture.
type Account struct {
	State State `json:"state"`
	// Recorded is the sum of Played, OnTape and Overwritten.
	Recorded    int64 `json:"recorded"`
	Missed      int64 `json:"missed"` // while the track changed, or after the tape ran out
	Played      int64 `json:"played"`
	OnTape      int64 `json:"on_tape"`     // never played
	Overwritten int64 `json:"overwritten"` // never played
	// FirstPlayed is when the tape first read any of it.
	FirstPlayed *sclk.Time `json:"first_played"`
	Delivery
}

// Recording is the account of what one command put on the tape.
type Recording struct {
	Line   int       `json:"line"`
	Format string    `json:"format"`
	From   sclk.Time `json:"from"`
	To     sclk.Time `json:"to"`
	Bytes  int64     `json:"bytes"`
	// BytesOnTape is the part that has never been played.
	BytesOnTape int64 `json:"bytes_on_tape"`
	Account
	Pictures []RecordedPicture `json:"pictures,omitempty"`
}

// RecordedPicture is the account of a picture. It is played only by SSI1, SSI2 or LPB.
type RecordedPicture struct {
	Number int       `json:"number"` // in its recording, from 1
	At     sclk.Time `json:"sclk"`   // of its first line
	Account
}

// Playback is the account of an entry of the playback table.
type Playback struct {
	Line int        `json:"line"`
	At   sclk.Time  `json:"sclk"` // of the command
	Read *sclk.Time `json:"read"` // when the tape had been read to the entry's end; nil if it never was
	Delivery
}
