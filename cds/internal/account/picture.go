package account

import (
	"iter"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/trace"
)

type lineState uint8

const (
	outside lineState = iota // of the recording
	onTape
	missed
	played
	overwritten
	lineStates
)

type picture struct {
	cycle       raster.Cycle
	lines       []lineState
	why         trace.Rule // lines were missed
	firstPlayed *sclk.Time
	plays       plays
}

// line returns the picture and line, from 0, of imaging field i of the frame of time t. With add it starts the account of a new picture.
func (r *recording) line(t sclk.Time, i int, add bool) (*picture, int) {
	cycle, line := r.raster.LineAt(t, i)
	if line < 1 {
		return nil, 0
	}
	// A last line alone has lagged over from a cycle that was not read out.
	if r.picture(cycle) == nil && add && line < r.raster.Lines {
		r.pictures = append(r.pictures, &picture{cycle: cycle, lines: make([]lineState, r.raster.Lines)})
	}
	return r.picture(cycle), line - 1
}

// lines yields the line of each imaging field that has one.
func (r *recording) lines(t sclk.Time, add bool) iter.Seq2[*picture, int] {
	return func(yield func(*picture, int) bool) {
		for i := 0; r.raster != nil && i < r.raster.LinesPerFrame(); i++ {
			if p, line := r.line(t, i, add); p != nil && !yield(p, line) {
				return
			}
		}
	}
}

func (r *recording) picture(cycle raster.Cycle) *picture {
	if len(r.pictures) > 0 {
		if i := int(cycle - r.pictures[0].cycle); i >= 0 && i < len(r.pictures) {
			return r.pictures[i]
		}
	}
	return nil
}

// Show notes that a playing sends imaging field i of the frame of time t. It returns what
// counts the pieces made of that picture, or nil if the field holds no line of one.
func (b *Book) Show(by Playing, t sclk.Time, i int) *trace.Delivery {
	p, line := b.at(t).line(t, i, false)
	if p == nil {
		return nil
	}
	if p.lines[line] = played; p.firstPlayed == nil {
		p.firstPlayed = new(b.now())
	}
	by.Kind = "" // a picture that has come in one way need not come in another
	return p.plays.of(by, int64(line))
}

// Cut returns the numbers of the latest recording's pictures that lack lines for a cause, and when the cycle of the first starts.
func (b *Book) Cut(why trace.Rule) (numbers []int, start sclk.Time) {
	r := b.latest()
	for i, p := range r.pictures {
		if p.why != why {
			continue
		}
		if numbers = append(numbers, i+1); len(numbers) == 1 {
			start = sclk.Time(sclk.Duration(p.cycle) * r.raster.CyclePeriod())
		}
	}
	return numbers, start
}

// Unshown counts the pictures that have a line in some frames, which come in the order recorded, and lack it on the ground.
func (b *Book) Unshown(frames iter.Seq[dms.Frame]) (n int64) {
	var last *picture
	for f := range frames {
		for p, line := range b.at(f.Time).lines(f.Time, false) {
			if p != last && p.lines[line] == onTape {
				n, last = n+1, p
			}
		}
	}
	return n
}

func (p *picture) conclude() trace.Account {
	var n [lineStates]int64
	for _, state := range p.lines {
		n[state]++
	}
	a := trace.Account{
		Recorded: n[onTape] + n[played] + n[overwritten], Missed: n[missed], Played: n[played], OnTape: n[onTape], Overwritten: n[overwritten],
		FirstPlayed: p.firstPlayed, Delivery: p.plays.sum(),
	}
	judge(&a, p.why)
	return a
}
