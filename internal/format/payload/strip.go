package payload

import (
	"fmt"
	"sync"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/internal/format/science"
)

// stripQ is the quantisation step for each rate code of a PWL1 or PWL2 FID: 3, 5, 10, 15, 20, 30 and
// 40 bps. Flight software steered Q by a law that is not published, so these are stand-ins.
var stripQ = [...]int{10, 10, 8, 6, 4, 3, 2}

var stripCoders = sync.OnceValue(func() (coders [len(stripQ)]*ict.Coder) {
	for code, q := range stripQ {
		coders[code], _ = ict.NewCoder(q) // each is a valid Q
	}
	return coders
})

// AppendStrip appends the 19 blocks of a strip at the rate that an FID names (GLL-3-280 §3.10.5.12.1.1).
func AppendStrip(dst []byte, s *science.PWSStrip, rateFID uint8) []byte {
	var pixels [ict.Side * science.PWSChannels]byte
	for i := range s {
		copy(pixels[i*science.PWSChannels:], s[i][:])
	}
	return stripCoders()[rateFID&^science.Continuation].AppendSlice(dst, pixels[:], ict.Span{})
}

// ParseStrip fills s from the joined data areas of a strip. ErrTruncated means that a continuation is due.
func ParseStrip(s *science.PWSStrip, data []byte, rateFID uint8) error {
	code := int(rateFID &^ science.Continuation)
	if code >= len(stripQ) {
		return fmt.Errorf("PWS strip: %w: no rate has the code %d", ErrCorrupt, code)
	}
	var pixels [ict.Side * science.PWSChannels]byte
	_, used, err := stripCoders()[code].DecodeSlice(pixels[:], data, ict.Span{})
	if err != nil {
		return fmt.Errorf("PWS strip, after byte %d: %w", used, classify(err))
	}
	if err := checkEnd(8 * (len(data) - used)); err != nil {
		return fmt.Errorf("PWS strip: %w", err)
	}
	for i := range s {
		copy(s[i][:], pixels[i*science.PWSChannels:])
	}
	return nil
}
