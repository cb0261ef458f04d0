package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"slices"
)

// The tags of TIFF 6.0 that the library ignores, or whose values it refuses.
const (
	widthTag, heightTag, bitsTag     = 256, 257, 258
	photometricTag, orientationTag   = 262, 274
	samplesTag, planarTag            = 277, 284
	predictorTag, tileWidthTag       = 317, 322
	extraSamplesTag, sampleFormatTag = 338, 339
)

// tags is the first directory of a TIFF file, or of EXIF data, which has the same form.
type tags struct {
	data    []byte
	order   binary.ByteOrder
	entries map[uint16][]byte
}

func isTIFF(data []byte) bool {
	return bytes.HasPrefix(data, []byte("II*\x00")) || bytes.HasPrefix(data, []byte("MM\x00*"))
}

// readTags finds no tag in what is not TIFF.
func readTags(data []byte) tags {
	t := tags{data, binary.LittleEndian, map[uint16][]byte{}}
	if !isTIFF(data) || len(data) < 8 {
		return t
	}
	if data[0] == 'M' {
		t.order = binary.BigEndian
	}
	const entrySize = 12
	if rest := t.from(data[4:]); len(rest) >= 2 {
		for n, rest := t.order.Uint16(rest), rest[2:]; n > 0 && len(rest) >= entrySize; n, rest = n-1, rest[entrySize:] {
			t.entries[t.order.Uint16(rest)] = rest
		}
	}
	return t
}

func (t tags) from(offset []byte) []byte {
	return t.data[min(int(t.order.Uint32(offset)), len(t.data)):]
}

const shortType, longType = 3, 4

// number returns a tag's first value.
func (t tags) number(tag uint16, absent int) int {
	switch e := t.entries[tag]; {
	case e == nil:
	case t.order.Uint16(e[2:]) == longType:
		return int(t.order.Uint32(e[8:]))
	case t.order.Uint32(e[4:]) <= 2:
		return int(t.order.Uint16(e[8:]))
	case len(t.from(e[8:])) >= 2:
		return int(t.order.Uint16(t.from(e[8:])))
	}
	return absent
}

// set gives one value to a tag, if the file has it.
func (t tags) set(tag uint16, value int) {
	if e := t.entries[tag]; e != nil {
		t.order.PutUint16(e[2:], longType)
		t.order.PutUint32(e[4:], 1)
		t.order.PutUint32(e[8:], uint32(value))
	}
}

func (r reader) decodeTIFF(data []byte) (*image.Gray, error) {
	t := readTags(data)
	samples, bits, format := t.number(samplesTag, 1), t.number(bitsTag, 1), t.number(sampleFormatTag, 1)
	c := coding{size: bits / 8, signed: format == 2, real: format == 3, order: t.order}
	const blackIsZero = 1
	switch {
	case samples > 1 && t.number(planarTag, 1) != 1:
		return nil, errors.New("its colours lie in separate planes; save it with interleaved pixels, or as PNG")
	case t.number(photometricTag, 0) != blackIsZero || samples < 1 || samples > 2 || bits%8 != 0 || !c.valid() || format > 3:
		return r.decodeCommon(tiffFormat, data)
	case t.number(predictorTag, 1) > 2:
		return nil, errors.New("it is compressed with the floating-point predictor; save it without one")
	}
	return r.decodeGreyTIFF(readTags(slices.Clone(data)), c, samples)
}

// decodeGreyTIFF reads what scientific programs write: signed or real samples, or grey with alpha. The library
// refuses those, so it is told that each byte is a pixel, and only decompresses them.
func (r reader) decodeGreyTIFF(t tags, c coding, samples int) (*image.Gray, error) {
	width, height, size := t.number(widthTag, 0), t.number(heightTag, 0), samples*c.size
	if err := r.check(height, width, 8*c.size); err != nil {
		return nil, err
	}
	const unassociatedAlpha = 2
	tile, differenced, hasAlpha := t.number(tileWidthTag, width), t.number(predictorTag, 1) == 2, t.number(extraSamplesTag, 0) == unassociatedAlpha
	for tag, value := range map[uint16]int{widthTag: width * size, tileWidthTag: tile * size, bitsTag: 8, sampleFormatTag: 1, predictorTag: 1} {
		t.set(tag, value)
	}
	decoded, err := tiffFormat.decode(bytes.NewReader(t.data))
	if err != nil {
		return nil, tiffFormat.explain(t.data, err)
	}
	raw, ok := decoded.(*image.Gray)
	if !ok || tile < 1 || len(raw.Pix) != height*width*size {
		return nil, errors.New("damaged: its TIFF tags contradict each other")
	}
	for at := size; differenced && at < len(raw.Pix); at += c.size {
		if at/size%width%tile != 0 {
			c.add(raw.Pix[at:], raw.Pix[at-size:])
		}
	}
	grey := c.picture(height, width, func(x, y int) float64 {
		pixel := raw.Pix[(y*width+x)*size:]
		if samples == 2 && hasAlpha {
			return c.value(pixel) * c.value(pixel[c.size:]) / c.white()
		}
		return c.value(pixel)
	})
	return upright(grey, t.number(orientationTag, 1)), nil
}

// add adds to a sample the one before it, which undoes TIFF's horizontal predictor.
func (c coding) add(sample, before []byte) {
	carry := 0
	for i := range c.size {
		if c.order == binary.BigEndian {
			i = c.size - 1 - i
		}
		carry += int(sample[i]) + int(before[i])
		sample[i], carry = byte(carry), carry>>8
	}
}
