package channel

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Chance is what a decoder can be expected to make of a frame.
type Chance string

// The chances.
const (
	// Clear frames came whole, with enough signal for JPL's feedback decoder.
	Clear Chance = "clear"
	// Damaged frames may be lost by a sound decoder, but nothing proves that they must.
	Damaged Chance = "damaged"
	// Impossible frames arrived with less information than they hold: nobody could have decoded them.
	Impossible Chance = "impossible"
)

// Outlook is a frame's chance and, unless that is Clear, what spoils it.
type Outlook struct {
	Chance Chance
	Cause  string
}

const (
	clearEbN0    = 0.5 // dB, at which JPL's rounds lose one frame in 10,000
	hardPenalty  = 2.0 // dB, the cost of hard decisions
	radioPenalty = 0.3 // dB, the cost of demodulating a signal with Doppler
	byteSymbols  = frame.Symbols / frame.Size
	codeMemory   = 13 * 4 // the symbols after a byte's own that still depend on it
	guessedBits  = 8 * frame.NumberSize
	widestWindow = 32 // conditions, which bounds the work on a frame full of events
)

// Judge returns the outlook of the transfer frame that starts at a symbol of the run.
func (l *Log) Judge(firstSymbol int64) Outlook {
	if l.parts == nil && l.levels == nil {
		return l.judge(firstSymbol)
	}
	recordings := l.parts
	if recordings == nil {
		recordings = []*Log{l}
	}
	best, holders := Outlook{Impossible, "no station records it"}, 0
	for _, r := range recordings {
		if firstSymbol >= r.InputSymbols || len(r.levels) > 0 && firstSymbol+frame.Symbols <= r.levels[0].Symbol {
			continue
		}
		o := r.judge(firstSymbol)
		if o.Chance == Clear {
			return o
		}
		if r.station != "" {
			o.Cause = r.station + ": " + o.Cause
		}
		if holders++; best.Chance == Impossible {
			best = o
		}
	}
	if holders > 1 {
		best.Chance = Damaged // recordings that fail alone may add up to enough
	}
	return best
}

// levelAt returns the Es/N0 of packet telemetry at a symbol, before any fade.
func (l *Log) levelAt(symbol int64) float64 {
	if len(l.levels) == 0 {
		return l.esn0(manifest.PacketCode)
	}
	return l.levels[max(sort.Search(len(l.levels), func(i int) bool { return l.levels[i].Symbol > symbol })-1, 0)].EsN0
}

func (l *Log) judge(firstSymbol int64) Outlook {
	end := firstSymbol + frame.Symbols
	var events []Event
	for _, e := range l.Events {
		atStart := e.Kind == Lead || e.Kind == Flip && e.Symbol == 0
		if e.Symbol < end && e.end() > firstSymbol && !atStart {
			events = append(events, e)
		}
	}
	if end > l.InputSymbols {
		events = append(events, Event{Kind: Stop, Symbol: l.InputSymbols})
	}
	needed := EsN0(clearEbN0, PacketCode)
	if l.Format == Packed {
		needed += hardPenalty
	} else if l.Format == IQ && l.Pass > 0 {
		needed += radioPenalty
	}
	cuts, esn0 := []int64{firstSymbol, end}, l.levelAt(firstSymbol) // the least in the frame
	for _, s := range l.levels {
		if s.Symbol > firstSymbol && s.Symbol < end {
			cuts, esn0 = append(cuts, s.Symbol), min(esn0, s.EsN0)
		}
	}
	parts := slices.DeleteFunc(conditions(events, cuts...), func(c condition) bool { return c.first < firstSymbol || c.first >= end })
	deepFade := slices.ContainsFunc(parts, func(c condition) bool { return l.levelAt(c.first)-c.fadeDB < needed })
	events = slices.DeleteFunc(events, func(e Event) bool { return e.Kind == Fade && !deepFade })

	var cause string
	switch {
	case len(events) > 0:
		cause = slices.MaxFunc(events, func(a, b Event) int {
			return int(min(a.end(), end)-max(a.Symbol, firstSymbol)) - int(min(b.end(), end)-max(b.Symbol, firstSymbol))
		}).String()
	case esn0 < needed:
		cause = fmt.Sprintf("noise at an Eb/N0 of %.2f dB", esn0+codeLoss[manifest.PacketCode])
	default:
		return Outlook{Chance: Clear}
	}
	if l.starved(parts) {
		return Outlook{Impossible, cause}
	}
	return Outlook{Damaged, cause}
}

// starved reports whether some window of a frame holds more than Shannon's limit
// lets through, even for a decoder that is told every byte outside the window.
func (l *Log) starved(parts []condition) bool {
	start := parts[0].first
	carried := make([]float64, len(parts)+1) // bits, up to each part
	for i, c := range parts {
		carried[i+1] = carried[i]
		if !c.absent && !c.silent {
			carried[i+1] += float64(c.end-c.first) * capacity(l.levelAt(c.first)-c.fadeDB, l.Format == Packed)
		}
	}
	for i := range parts {
		for j := i; j < len(parts); j++ {
			if j-i >= widestWindow && (i > 0 || j < len(parts)-1) {
				continue
			}
			if freeBits(parts[i].first-start, parts[j].end-start) > carried[j+1]-carried[i]+guessedBits {
				return true
			}
		}
	}
	return false
}

// freeBits returns the information in those bytes of a frame that only the symbols
// in [from, to) tell of, less what the Reed-Solomon parity can make up for.
func freeBits(from, to int64) float64 {
	first := max(int((from+byteSymbols-1)/byteSymbols), frame.MarkerSize)
	end := int((to - codeMemory) / byteSymbols)
	free := 0
	for word := range frame.Words {
		before := func(i int) int { return (i + frame.Words - 1 - word) / frame.Words }
		free += max(0, before(end)-before(first)-frame.ParitySize(word))
	}
	return float64(8 * free)
}

// capacity returns the bits that one binary symbol can carry at an Es/N0 in dB.
func capacity(esn0 float64, hard bool) float64 {
	if esn0 > 20 {
		return 1
	}
	snr := math.Pow(10, esn0/10)
	if hard {
		p := math.Erfc(math.Sqrt(snr)) / 2
		return 1 + p*math.Log2(p) + (1-p)*math.Log2(1-p)
	}
	// A symbol's log-likelihood ratio is normal, with mean 4·snr and variance 8·snr.
	const step = 0.25
	doubt := 0.0
	for x := -8.0; x <= 8; x += step {
		doubt += math.Exp(-x*x/2) * math.Log2(1+math.Exp(-4*snr-x*math.Sqrt(8*snr)))
	}
	return 1 - doubt*step/math.Sqrt(2*math.Pi)
}
