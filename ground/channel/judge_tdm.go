package channel

import (
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

// The Eb/N0 in dB above which fewer than one TDM bit in 10^9 is wrong, with the (7,1/2) code and without.
const clearCodedTDM, clearUncodedTDM = 7.0, 13.0

// JudgeTDM returns the outlook of the TDM frame that takes the symbols from first up to end.
//
// TDM has no parity, so a Damaged frame may be lost or have wrong bits. An Impossible one has
// a slip or a turn of polarity in it, which the next header shows if it follows at once.
func (l *Log) JudgeTDM(first, end int64, code Code, followed bool) Outlook {
	if l.parts == nil {
		return l.judgeTDM(first, end, codes[code].Code, followed)
	}
	// Nothing shows which of two copies is the right one, so every station that has the frame counts.
	worst := Outlook{Impossible, "no station records it"}
	for _, r := range l.parts {
		if o := r.judgeTDM(first, end, codes[code].Code, false); o.Chance == Damaged || o.Chance == Clear && worst.Chance == Impossible {
			worst = o
		}
	}
	return worst
}

func (l *Log) judgeTDM(first, end int64, code manifest.Code, followed bool) Outlook {
	needed, esn0 := clearUncodedTDM, l.esn0(code)
	if code != manifest.NoCode {
		if needed = clearCodedTDM; l.Format == Packed {
			needed += hardPenalty
		}
	}
	if len(l.levels) > 0 {
		if first < l.levels[0].Symbol || end > l.InputSymbols {
			return Outlook{Impossible, "no station records it"}
		}
		esn0 = min(l.levelAt(first), l.levelAt(end-1))
	}
	ebn0 := esn0 + codeLoss[code]
	if ebn0 < needed {
		return Outlook{Damaged, fmt.Sprintf("noise at an Eb/N0 of %.2f dB", ebn0)}
	}
	// A decoder needs a neighbour on either side, to find its place and to see where the frame ends.
	const lockSymbols = 2048
	reach := max(end-first, lockSymbols)
	events := slices.DeleteFunc(slices.Clone(l.Events), func(e Event) bool {
		harmless := e.Kind == Fade && ebn0-e.DB >= needed || e.Kind == Flip && e.Symbol == 0
		return harmless || e.Symbol >= end+reach || e.end() <= first-reach
	})
	switch {
	case end > l.InputSymbols:
		return Outlook{Impossible, Event{Kind: Stop, Symbol: l.InputSymbols}.String()}
	case len(events) == 0:
		return Outlook{Chance: Clear}
	}
	e := events[0]
	if slip := e.Kind == Drop || e.Kind == Double || e.Kind == Flip; slip && len(events) == 1 && followed && e.Symbol > first && e.end() < end {
		return Outlook{Impossible, e.String()}
	}
	return Outlook{Damaged, e.String()}
}
