// Package picture gives the camera something to see: a user's file, or a drawn moon.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"strings"

	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/files/vicar"
)

// Side is the lines, and the pixels in a line, of the camera's frame.
const Side = 800

// MaxFile is the size of the largest picture file, in bytes.
const MaxFile = 256 << 20

// Black returns an empty frame.
func Black() *image.Gray { return image.NewGray(image.Rect(0, 0, Side, Side)) }

// Read returns a frame with a file's picture at its top left. The format is told by the contents,
// whatever the name. A picture that is too large or too deep is fitted if fit is set. Errors start with the path.
func Read(path string, fit bool) (*image.Gray, error) {
	data, err := textfile.ReadBytes(path, MaxFile)
	if err != nil {
		return nil, err
	}
	picture, err := reader{fit, folder(path)}.decode(data)
	if errors.Is(err, errUnknown) {
		if label, ok := labelBeside(path); ok {
			return Read(label, fit)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return framed(picture), nil
}

// A reader turns a file into 8-bit grey pixels, upright and at their own size.
type reader struct {
	fit    bool
	beside opener
}

var errUnknown = errors.New("not a VICAR, PDS3, PNG, TIFF, JPEG or PGM picture")

// foreign holds the signatures of formats that people are likely to try.
var foreign = []struct{ signature, name string }{
	{"GIF8", "a GIF"}, {"II+\x00", "a BigTIFF"}, {"MM\x00+", "a BigTIFF"}, {"RIFF", "WebP or the like"}, {"SIMPLE  =", "a FITS file"},
	{"P3\n", "a colour PPM"}, {"P6\n", "a colour PPM"}, {"\x1F\x8B\x08", "compressed by gzip"}, {"<?xml", "XML, such as a PDS4 label"},
}

func (r reader) decode(data []byte) (*image.Gray, error) {
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty")
	case vicar.Is(data):
		return r.decodeVICAR(data)
	case bytes.HasPrefix(data, []byte("\x89PNG")):
		return r.decodeCommon(pngFormat, data)
	case bytes.HasPrefix(data, []byte("\xFF\xD8\xFF")):
		return r.decodeCommon(jpegFormat, data)
	case isTIFF(data):
		return r.decodeTIFF(data)
	case pgmStart.Match(data):
		return r.decodePGM(data)
	}
	if text, ok := pdsLabel(data); ok {
		return r.decodePDS(text, data)
	}
	// A plain PGM is text, which an editor may have saved in another encoding.
	if text, err := textfile.Decode(data); err == nil && strings.HasPrefix(text, "P2") && pgmStart.MatchString(text) {
		return r.decodePGM([]byte(text))
	}
	for _, f := range foreign {
		if bytes.HasPrefix(data, []byte(f.signature)) {
			return nil, fmt.Errorf("%w: it is %s; convert it to PNG", errUnknown, f.name)
		}
	}
	return nil, errUnknown
}

func (r reader) decodeVICAR(data []byte) (*image.Gray, error) {
	f, err := vicar.Parse(data)
	if err != nil {
		return nil, err
	}
	c := coding{size: f.SampleSize, signed: f.SampleSize > 1, real: f.Real, vax: f.VAX, order: f.Order}
	if !c.valid() {
		return nil, errors.New("its samples are VAX reals of 64 bits; convert it to REAL or HALF")
	}
	if err := r.check(f.Lines, f.Samples, 8*c.size); err != nil {
		return nil, err
	}
	return c.fromLines(f.Lines, f.Samples, f.Line), nil
}
