package ict

import "github.com/gllcds/gllcds/codec/bitio"

// A lossless block is its first pixel, then each other pixel's difference from its left neighbour
// (in the first column, from the one above) as a size and value bits, like a DC term.

// pixelCode is a stand-in. Its lengths give about the ratio that JPL's code gave on a picture of Venus.
var pixelCode = newHuffman([256]int{3, 3, 3, 3, 3, 3, 3, 4, 4})

// stepFields holds the field of each difference, from -255.
var stepFields = func() (fields [511]bitio.Field) {
	for i := range fields {
		fields[i] = pixelCode.field(0, int32(i-255))
	}
	return fields
}()

func writeLossless(w *bitio.Writer, fields *blockFields, block []byte, stride int) {
	above := block[0]
	for r := range Side {
		row, left := block[r*stride:][:Side], above
		for i, pixel := range row {
			fields[r*Side+i], left = stepFields[255+int(pixel)-int(left)], pixel
		}
		above = row[0]
	}
	fields[0] = bitio.NewField(uint32(block[0]), 1+8)
	start := w.Len()
	w.WriteFields(fields[:area])
	if w.Len()-start <= 1+maxBits {
		return
	}
	// On expansion the pixels go as they are (GLL-3-280 §3.10.5.13.1.1).
	w.Truncate(start)
	w.Write(1, 1)
	for r := range Side {
		for _, pixel := range block[r*stride:][:Side] {
			w.Write(uint32(pixel), 8)
		}
	}
}

func readLossless(r *bitio.Reader, block []byte, stride int) error {
	var pixels [area]byte
	expanded := r.Read(1) == 1
	for i := range pixels {
		if expanded || i == 0 {
			pixels[i] = byte(r.Read(8))
			continue
		}
		neighbour := i - 1
		if i%Side == 0 {
			neighbour = i - Side
		}
		_, step, n := pixelCode.parse(r.Peek(32))
		r.Skip(n)
		pixel := int32(pixels[neighbour]) + step
		if n == 0 || pixel>>8 != 0 {
			return verdict(r, false)
		}
		pixels[i] = byte(pixel)
	}
	if err := verdict(r, true); err != nil {
		return err
	}
	for row := range Side {
		copy(block[row*stride:][:Side], pixels[row*Side:])
	}
	return nil
}
