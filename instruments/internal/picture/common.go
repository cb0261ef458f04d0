package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/tiff"
)

// A common format is one that a library reads.
type common struct {
	name   string
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
	end    string // that a whole file holds
	exif   string // what comes before its EXIF data
}

var (
	pngFormat  = common{"PNG", png.DecodeConfig, png.Decode, "IEND", "eXIf"}
	jpegFormat = common{"JPEG", jpeg.DecodeConfig, jpeg.Decode, "\xFF\xD9", "Exif\x00\x00"}
	tiffFormat = common{name: "TIFF", config: tiff.DecodeConfig, decode: tiff.Decode}
)

// decodeCommon takes the luminance of colours, shows black through what is transparent, and turns the picture upright.
func (r reader) decodeCommon(f common, data []byte) (*image.Gray, error) {
	head, err := f.config(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(data, err)
	}
	bits := 8
	if m := head.ColorModel; m == color.Gray16Model || m == color.RGBA64Model || m == color.NRGBA64Model {
		bits = 16
	}
	if err := r.check(head.Height, head.Width, bits); err != nil {
		return nil, err
	}
	decoded, err := f.decode(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(data, err)
	}
	grey, ok := decoded.(*image.Gray)
	switch colours, isYCbCr := decoded.(*image.YCbCr); {
	case isYCbCr:
		grey = &image.Gray{Pix: colours.Y, Stride: colours.YStride, Rect: colours.Rect}
	case bits > 8:
		deep := image.NewGray16(decoded.Bounds())
		draw.Draw(deep, deep.Rect, decoded, image.Point{}, draw.Src)
		grey = stretch(head.Height, head.Width, 0xFFFF, func(x, y int) float64 { return float64(deep.Gray16At(x, y).Y) })
	case !ok:
		grey = image.NewGray(decoded.Bounds())
		draw.Draw(grey, grey.Rect, decoded, image.Point{}, draw.Src)
	}
	_, exif, _ := bytes.Cut(data, []byte(f.exif))
	return upright(grey, readTags(exif).number(orientationTag, 1)), nil
}

func (f common) explain(data []byte, err error) error {
	_, rareTIFF := errors.AsType[tiff.UnsupportedError](err)
	_, rareJPEG := errors.AsType[jpeg.UnsupportedError](err)
	switch {
	case rareTIFF || rareJPEG:
		return fmt.Errorf("this kind of %s cannot be read (%w); convert it to PNG", f.name, err)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || !bytes.Contains(data, []byte(f.end)):
		return fmt.Errorf("truncated: the %s stops after %d bytes", f.name, len(data))
	}
	return fmt.Errorf("damaged: %w", err)
}

// upright turns and mirrors a picture as an EXIF orientation from 1 to 8 says.
func upright(stored *image.Gray, orientation int) *image.Gray {
	if orientation < 2 || orientation > 8 {
		return stored
	}
	w, h := stored.Rect.Dx(), stored.Rect.Dy()
	transposed := orientation >= 5
	if transposed {
		w, h = h, w
	}
	shown := image.NewGray(image.Rect(0, 0, w, h))
	fromRight, fromBottom := orientation%4 >= 2, (orientation-1)%4 >= 2
	for y := range h {
		for x := range w {
			u, v := x, y
			if fromRight {
				u = w - 1 - x
			}
			if fromBottom {
				v = h - 1 - y
			}
			if transposed {
				u, v = v, u
			}
			shown.Pix[y*w+x] = stored.Pix[v*stored.Stride+u]
		}
	}
	return shown
}
