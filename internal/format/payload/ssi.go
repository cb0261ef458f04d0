package payload

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/internal/format/science"
)

// maxLines is the height of the camera's frame.
const maxLines = 800

// AppendSSI2 appends the data area for a compressed line, counted from 1 (GLL-3-280 §3.10.5.13.2).
func AppendSSI2(dst []byte, line int, compressed []byte) []byte {
	return append(appendWord(dst, line-1), compressed...)
}

// ParseSSI2 undoes AppendSSI2. compressed shares data's bytes.
func ParseSSI2(data []byte) (line int, compressed []byte, err error) {
	if len(data) != 2+barc.Size {
		return 0, nil, fmt.Errorf("SSI2: %w: it has %d bytes, not %d", ErrCorrupt, len(data), 2+barc.Size)
	}
	count, compressed := takeWord(data)
	if line = count + 1; line > maxLines {
		return 0, nil, fmt.Errorf("SSI2: %w: a picture has no line %d", ErrCorrupt, line)
	}
	return line, compressed, nil
}

// RecoverSSI2 returns the picture that data areas hold, down to the highest line among them. Lines that
// are missing or do not decode stay black, as do the pixels that BARC cut off. The picture is good even
// with an error, which names the areas passed over.
func RecoverSSI2(areas [][]byte) (*image.Gray, error) {
	pixels := make([]byte, maxLines*barc.Pixels)
	var height int
	var decoded []byte
	var faults []error
	for _, area := range areas {
		line, compressed, err := ParseSSI2(area)
		if err != nil {
			faults = append(faults, err)
			continue
		}
		if decoded, err = barc.Decode(decoded[:0], compressed); err != nil {
			faults = append(faults, fmt.Errorf("SSI2, line %d: %w", line, classify(err)))
			continue
		}
		copy(pixels[(line-1)*barc.Pixels:], decoded)
		height = max(height, line)
	}
	bounds := image.Rect(0, 0, barc.Pixels, height)
	return &image.Gray{Pix: pixels[:height*barc.Pixels], Stride: barc.Pixels, Rect: bounds}, errors.Join(faults...)
}

// The data areas of SSI3 in the standard modes and in the 2⅓-second mode (GLL-3-280 §3.10.5.13.3).
// Their fields have the names of those that they copy.
var (
	SSI3Standard = slices.Concat(ssi3Pointing, ssi3Temperatures, ssi3Camera)
	SSI3Fast     = slices.Concat(ssi3Pointing, ssi3Camera)

	ssi3Pointing     = pick(science.AACS, "platform_ra", "platform_dec", "platform_twist", "clock")
	ssi3Temperatures = pick(science.SSIStatus, "word14", "word19")
	ssi3Camera       = pick(science.SSIStatus, "word22", "word23", "word24", "word25", "word26")
)

// fastMode is the 2⅓-second mode in the top three bits of word 25.
const fastMode = 0b110

func pick(from layout.Layout, names ...string) (picked layout.Layout) {
	for _, name := range names {
		picked = append(picked, from[slices.IndexFunc(from, func(f layout.Field) bool { return f.Name == name })])
	}
	return picked
}

// AppendSSI3 appends a picture's housekeeping, from the AACS and SSI status fields of an LPW frame.
func AppendSSI3(dst, aacs, ssiStatus []byte) []byte {
	copyFields := func(fields, from layout.Layout, src []byte) {
		for _, f := range fields {
			dst = append(dst, src[from.Span(f.Name).Offset/8:][:f.Bits/8]...)
		}
	}
	copyFields(ssi3Pointing, science.AACS, aacs)
	if science.SSIStatus.Span("word25").Get(ssiStatus)>>5 != fastMode {
		copyFields(ssi3Temperatures, science.SSIStatus, ssiStatus)
	}
	copyFields(ssi3Camera, science.SSIStatus, ssiStatus)
	return dst
}

// ParseSSI3 returns the layout of a data area, which only its size tells.
func ParseSSI3(data []byte) (layout.Layout, error) {
	for _, l := range []layout.Layout{SSI3Standard, SSI3Fast} {
		if len(data) == l.Bytes() {
			return l, nil
		}
	}
	return nil, fmt.Errorf("SSI3: %w: it has %d bytes, not 13 or 15", ErrCorrupt, len(data))
}
