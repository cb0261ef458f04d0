// Package greypng writes 8-bit grey pictures as PNG, several times as fast as image/png,
// which tries five filters on every line.
package greypng

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"sync"

	"github.com/klauspost/compress/zlib"
)

var compressors = sync.Pool{New: func() any {
	// A camera's noise leaves few repeats to find.
	z, _ := zlib.NewWriterLevel(nil, zlib.HuffmanOnly) // fails only for an unknown level
	return z
}}

// Encode returns the file of a picture, which must not be empty.
func Encode(picture *image.Gray) []byte {
	const filterUp = 2
	width, height := picture.Rect.Dx(), picture.Rect.Dy()
	packed := bytes.NewBuffer(make([]byte, 0, width*height/2))
	z := compressors.Get().(*zlib.Writer)
	defer compressors.Put(z)
	z.Reset(packed)
	above, filtered := make([]byte, width), make([]byte, 1+width)
	filtered[0] = filterUp
	for y := range height {
		line := picture.Pix[y*picture.Stride:][:width]
		subtract(filtered[1:], line, above)
		_, _ = z.Write(filtered) // a Buffer takes all
		above = line
	}
	_ = z.Close()

	be := binary.BigEndian
	header := append(be.AppendUint32(be.AppendUint32(nil, uint32(width)), uint32(height)), 8, 0, 0, 0, 0)
	file := append(make([]byte, 0, packed.Len()+64), "\x89PNG\r\n\x1a\n"...)
	return appendChunk(appendChunk(appendChunk(file, "IHDR", header), "IDAT", packed.Bytes()), "IEND", nil)
}

// subtract sets dst to a − b, eight bytes at a time.
func subtract(dst, a, b []byte) {
	const tops = 0x8080808080808080
	le, i := binary.LittleEndian, 0
	for ; i+8 <= len(dst); i += 8 {
		x, y := le.Uint64(a[i:]), le.Uint64(b[i:])
		le.PutUint64(dst[i:], ((x|tops)-y&^tops)^(x^^y)&tops)
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

func appendChunk(file []byte, name string, data []byte) []byte {
	start := len(file) + 4
	file = append(append(binary.BigEndian.AppendUint32(file, uint32(len(data))), name...), data...)
	return binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(file[start:]))
}
