package picture

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"slices"
)

// The tags of TIFF 6.0 that the library ignores, or whose values it refuses.
const (
	widthTag, heightTag, bitsTag     = 256, 257, 258
	photometricTag, orientationTag   = 262, 274
	samplesTag, planarTag            = 277, 284
	predictorTag, tileWidthTag       = 317, 322
	colourMapTag                     = 320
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

const (
	longType             = 4
	blackIsZero, palette = 1, 3 // photometric interpretations
)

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
	switch {
	case samples > 1 && t.number(planarTag, 1) != 1:
		return nil, errors.New("its colours lie in separate planes; save it with interleaved pixels, or as PNG")
	case samples == 1 && (bits == 2 || bits == 4):
		return r.decodePackedTIFF(t, bits)
	case t.number(photometricTag, 0) != blackIsZero || samples < 1 || samples > 2 || bits%8 != 0 || !c.valid() || format > 3:
		return r.decodeCommon(tiffFormat, data)
	case t.number(predictorTag, 1) > 2:
		return nil, errors.New("it is compressed with the floating-point predictor; save it without one")
	}
	return r.decodeGreyTIFF(t, c, samples)
}

// bare returns the bytes of the pixels, line by line. The library reads few kinds of pixel, so it is told
// that each byte is one, and only decompresses them.
func (r reader) bare(t tags, sampleBits, pixelBits int) (lines []byte, width, height int, err error) {
	width, height = t.number(widthTag, 0), t.number(heightTag, 0)
	if err := r.check(height, width, sampleBits); err != nil {
		return nil, 0, 0, err
	}
	t, size := readTags(slices.Clone(t.data)), (width*pixelBits+7)/8
	for tag, value := range map[uint16]int{
		widthTag: size, tileWidthTag: t.number(tileWidthTag, 0) * pixelBits / 8, bitsTag: 8, photometricTag: blackIsZero, sampleFormatTag: 1, predictorTag: 1,
	} {
		t.set(tag, value)
	}
	decoded, err := tiffFormat.decode(bytes.NewReader(t.data))
	if err != nil {
		return nil, 0, 0, tiffFormat.explain(t.data, err)
	}
	if raw, ok := decoded.(*image.Gray); ok && len(raw.Pix) == height*size {
		return raw.Pix, width, height, nil
	}
	return nil, 0, 0, errors.New("damaged: its TIFF tags contradict each other")
}

// decodePackedTIFF reads pixels of 2 or 4 bits, which programs choose for a picture of few colours.
func (r reader) decodePackedTIFF(t tags, bits int) (*image.Gray, error) {
	lines, width, height, err := r.bare(t, bits, bits)
	if err != nil {
		return nil, err
	}
	n, kind := 1<<bits, t.number(photometricTag, 0)
	var colours []byte
	if e := t.entries[colourMapTag]; e != nil {
		colours = t.from(e[8:])
	}
	if kind > blackIsZero && (kind != palette || len(colours) < 6*n) {
		return nil, errors.New("damaged: it has no palette")
	}
	grey := scale(height, width, 0, 255, func(x, y int) float64 {
		v := int(lines[y*(len(lines)/height)+x*bits/8] << (x * bits % 8) >> (8 - bits))
		switch part := func(i int) uint16 { return t.order.Uint16(colours[2*(i*n+v):]) }; kind {
		case palette:
			return float64(color.GrayModel.Convert(color.RGBA64{R: part(0), G: part(1), B: part(2)}).(color.Gray).Y)
		case blackIsZero:
			return float64(v * 255 / (n - 1))
		}
		return float64(255 - v*255/(n-1))
	})
	return upright(grey, t.number(orientationTag, 1)), nil
}

// decodeGreyTIFF also reads what scientific programs write: signed or real samples, and grey with alpha.
func (r reader) decodeGreyTIFF(t tags, c coding, samples int) (*image.Gray, error) {
	size := samples * c.size
	lines, width, height, err := r.bare(t, 8*c.size, 8*size)
	if err != nil {
		return nil, err
	}
	const unassociatedAlpha = 2
	tile, differenced, hasAlpha := cmp.Or(t.number(tileWidthTag, 0), width), t.number(predictorTag, 1) == 2, t.number(extraSamplesTag, 0) == unassociatedAlpha
	for at := size; differenced && at < len(lines); at += c.size {
		if at/size%width%tile != 0 {
			c.add(lines[at:], lines[at-size:])
		}
	}
	grey := c.picture(height, width, func(x, y int) float64 {
		pixel := lines[(y*width+x)*size:]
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
