// Package picture gives the camera something to see: a user's VICAR, PDS3, PNG or PGM file, or a drawn moon.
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
const MaxFile = 16 << 20

// Black returns an empty frame.
func Black() *image.Gray { return image.NewGray(image.Rect(0, 0, Side, Side)) }

// Read returns a frame with a file's picture at its top left. The format is told by the contents,
// whatever the name. Errors start with the path.
func Read(path string) (*image.Gray, error) {
	data, err := textfile.ReadBytes(path, MaxFile)
	if err != nil {
		return nil, err
	}
	frame, err := decode(data, folder(path))
	if errors.Is(err, errUnknown) {
		if label, ok := labelBeside(path); ok {
			return Read(label)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return frame, nil
}

var errUnknown = errors.New("not a VICAR, PDS3, PNG or PGM picture")

// foreign holds the signatures of formats that people are likely to try.
var foreign = []struct{ signature, name string }{
	{"\xFF\xD8\xFF", "a JPEG"}, {"GIF8", "a GIF"}, {"II*\x00", "a TIFF"}, {"MM\x00*", "a TIFF"}, {"SIMPLE  =", "a FITS file"},
	{"P3\n", "a colour PPM"}, {"P6\n", "a colour PPM"}, {"\x1F\x8B\x08", "compressed by gzip"}, {"<?xml", "XML, such as a PDS4 label"},
}

func decode(data []byte, beside opener) (*image.Gray, error) {
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty")
	case vicar.Is(data):
		return decodeVICAR(data)
	case bytes.HasPrefix(data, []byte("\x89PNG")):
		return decodePNG(data)
	case pgmStart.Match(data):
		return decodePGM(data)
	}
	if text, ok := pdsLabel(data); ok {
		return decodePDS(text, data, beside)
	}
	// A plain PGM is text, which an editor may have saved in another encoding.
	if text, err := textfile.Decode(data); err == nil && strings.HasPrefix(text, "P2") && pgmStart.MatchString(text) {
		return decodePGM([]byte(text))
	}
	for _, f := range foreign {
		if bytes.HasPrefix(data, []byte(f.signature)) {
			return nil, fmt.Errorf("%w: it is %s; convert it to an 8-bit grey PNG", errUnknown, f.name)
		}
	}
	return nil, errUnknown
}

// check refuses what the camera could not have taken. Nothing is scaled or cut without the user's knowledge.
func check(lines, samples, bits int) error {
	switch {
	case bits > 8:
		return fmt.Errorf("it has %d-bit pixels, and the camera's have 8; scale it to 8 bits first", bits)
	case lines > Side || samples > Side:
		return fmt.Errorf("it is %d pixels wide and %d high, and the camera's frame is %d×%d; crop or shrink it first", samples, lines, Side, Side)
	case lines < 1 || samples < 1:
		return errors.New("it has no pixels")
	}
	return nil
}

func fromLines(lines int, line func(n int) []byte) *image.Gray {
	frame := Black()
	for n := range lines {
		copy(frame.Pix[n*Side:], line(n))
	}
	return frame
}

func decodeVICAR(data []byte) (*image.Gray, error) {
	f, err := vicar.Parse(data)
	if err != nil {
		return nil, err
	}
	if err := check(f.Lines, f.Samples, 8*f.SampleSize); err != nil {
		return nil, err
	}
	return fromLines(f.Lines, f.Line), nil
}
