package capture

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/cmplx"
)

// projection reads complex symbols that lie along any line, as a receiver's carrier loop leaves them, as real floats.
type projection struct {
	read  func([]complex64) (int, error)
	axis  complex128
	ready bytes.Buffer
}

func (p *projection) Read(dst []byte) (int, error) {
	if p.ready.Len() > 0 {
		return p.ready.Read(dst)
	}
	symbols := make([]complex64, 4096)
	n, err := p.read(symbols)
	if n == 0 {
		return 0, err
	}
	// Squaring takes off their signs, and leaves twice the line's angle.
	var squares complex128
	for _, z := range symbols[:n] {
		if square := complex128(z) * complex128(z); !cmplx.IsNaN(square) && !cmplx.IsInf(square) {
			squares += square
		}
	}
	axis := cmplx.Rect(1, cmplx.Phase(squares)/2)
	if real(axis*cmplx.Conj(p.axis)) < 0 {
		axis = -axis
	}
	p.axis = axis
	for _, z := range symbols[:n] {
		p.ready.Write(binary.LittleEndian.AppendUint32(p.ready.AvailableBuffer(), math.Float32bits(real(z*complex64(cmplx.Conj(axis))))))
	}
	return p.ready.Read(dst)
}
