package downlink

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// mark says that, so many bits of the CDS after what has been sent, a code and rate start at the given time.
// That opens a stretch, unless the last one leads up to it without a break.
func (l *link) mark(bits int, code manifest.Code, rate tdm.Rate, at sclk.Time) {
	if !l.coded || !l.channel.Modulated {
		return
	}
	s := manifest.Stretch{FirstSymbol: l.channel.Symbols() + int64(bits)*code.SymbolsPerBit(), Code: code, Rate: rate, SCLK: at}
	if n := len(l.stretches); n > 0 {
		last := l.stretches[n-1]
		sent := (s.FirstSymbol - last.FirstSymbol) / code.SymbolsPerBit()
		if last.Code == code && last.Rate == rate && last.SCLK.Add(sclk.Duration(sent)*sclk.Second/sclk.Duration(rate)) == at {
			return
		}
	}
	l.stretches = append(l.stretches, s)
	if l.Journal.Stretch != nil {
		l.Journal.Stretch(s)
	}
}
