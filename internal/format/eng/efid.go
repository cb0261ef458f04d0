package eng

import (
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// Subpacket is a subpacket of ENG1 or ENG2: the EFID and an engineering field (GLL-3-280 §3.10.5.1).
var Subpacket = layout.Layout{
	{Name: "rate", Bits: 2, Doc: "0 to 3 for 2, 10, 40 and 1200 bps"},
	{Name: "mro", Bits: 1, Doc: "memory readout is present"},
	{Name: "cmi", Bits: 2, Doc: "commutation map identifier"},
	{Name: "msn", Bits: 3, Doc: "map sequence number"},
	{Name: "engineering", Bits: 8, Count: Size},
}

var (
	efidRates = []tdm.Rate{2, 10, 40, 1200}

	rateSpan, mroSpan = Subpacket.Span("rate"), Subpacket.Span("mro")
	cmiSpan, msnSpan  = Subpacket.Span("cmi"), Subpacket.Span("msn")
)

// EFID is the byte that opens an engineering subpacket.
type EFID struct {
	Rate tdm.Rate
	tdm.Commutation
}

// Append appends the byte.
func (e EFID) Append(dst []byte) []byte {
	var b [1]byte
	rateSpan.Put(b[:], int64(slices.Index(efidRates, e.Rate)))
	if e.MRO {
		mroSpan.Put(b[:], 1)
	}
	cmiSpan.Put(b[:], int64(e.CMI))
	msnSpan.Put(b[:], int64(e.MSN))
	return append(dst, b[0])
}

// ParseEFID reads the first byte of an engineering subpacket.
func ParseEFID(set []byte) EFID {
	return EFID{
		Rate:        efidRates[rateSpan.Get(set)],
		Commutation: tdm.Commutation{MRO: mroSpan.Get(set) == 1, CMI: uint8(cmiSpan.Get(set)), MSN: uint8(msnSpan.Get(set))},
	}
}

// TimeEvery returns how often an ENG1 packet that opens with e includes time.
func (e EFID) TimeEvery() uint8 { return [...]uint8{4, 8, 32, 1}[slices.Index(efidRates, e.Rate)] }

var clockSpan = Fixed.Span("clock_rim")

// Clock reads the clock that is among a field's own measurements.
func Clock(field []byte) sclk.Reading {
	return sclk.Reading{RIM: uint32(clockSpan.Get(field)), MOD91: uint8(Index(field))}
}
