package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
)

// decodePNG takes the luminance of colours, and shows black through what is transparent.
func decodePNG(data []byte) (*image.Gray, error) {
	head, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, pngError(data, err)
	}
	bits := 8
	if m := head.ColorModel; m == color.Gray16Model || m == color.RGBA64Model || m == color.NRGBA64Model {
		bits = 16
	}
	if err := check(head.Height, head.Width, bits); err != nil {
		return nil, err
	}
	decoded, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, pngError(data, err)
	}
	if grey, ok := decoded.(*image.Gray); ok {
		return fromLines(head.Height, func(n int) []byte { return grey.Pix[n*grey.Stride:][:head.Width] }), nil
	}
	frame := Black()
	draw.Draw(frame, decoded.Bounds(), decoded, image.Point{}, draw.Src)
	return frame, nil
}

func pngError(data []byte, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || !bytes.Contains(data, []byte("IEND")) {
		return fmt.Errorf("truncated: the PNG stops after %d bytes", len(data))
	}
	return fmt.Errorf("damaged: %w", err)
}
