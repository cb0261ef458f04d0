package instruments

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"image"
	"sync/atomic"

	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/picture"
	"github.com/gllcds/gllcds/instruments/internal/synth"
)

// keptPictures is how many pictures a library holds in memory, at 625 KiB each. The rest are read again when taken.
const keptPictures = 16

type pictureFile struct {
	path   string
	fit    bool
	digest string
	pixels *image.Gray // nil if not kept
}

func digest(pixels *image.Gray) string {
	sum := sha256.Sum256(pixels.Pix)
	return hex.EncodeToString(sum[:16])
}

func openPicture(path string, fit, keep bool) (*pictureFile, error) {
	pixels, err := picture.Read(path, fit)
	if err != nil {
		return nil, err
	}
	file := &pictureFile{path: path, fit: fit, digest: digest(pixels)}
	if keep {
		file.pixels = pixels
	}
	return file, nil
}

func (f *pictureFile) read() (*image.Gray, error) {
	if f.pixels != nil {
		return f.pixels, nil
	}
	pixels, err := picture.Read(f.path, f.fit)
	if err == nil && digest(pixels) != f.digest {
		err = fmt.Errorf("%s: the picture changed during the run", f.path)
	}
	return pixels, err
}

// camera gives the pictures: the library's files in turn, or its bytes for SSI, or else a drawn moon.
type camera struct {
	key synth.Key
	lib *Library

	last atomic.Pointer[taken] // since a picture is often asked for twice
	err  atomic.Pointer[error]
}

type taken struct {
	number int
	pixels *image.Gray
}

func (c *camera) take(n int) (*image.Gray, error) {
	if files := c.lib.pictures; len(files) > 0 {
		return files[n%len(files)].read()
	}
	if data := c.lib.bytes[source.SSI]; data != nil {
		pixels := picture.Black()
		readLoop(pixels.Pix, data, int64(n)*int64(len(pixels.Pix)))
		return pixels, nil
	}
	return c.lib.moon(c.key.Sub(int64(n))), nil
}

// moon remembers the latest drawn pictures. Observers ask for each again, and so does every run of a sweep.
func (l *Library) moon(key synth.Key) *image.Gray {
	return l.moons.Get(key, keptPictures, func() *image.Gray { return picture.Moon(key) })
}

// Picture returns picture n, counted from 0, which is 800×800. The caller must not change it.
// If its file can no longer be read, it is black and Err says why. It is safe on any goroutine.
func (s *suite) Picture(n int) *image.Gray {
	c := &s.camera
	if last := c.last.Load(); last != nil && last.number == n {
		return last.pixels
	}
	pixels, err := c.take(n)
	if err != nil {
		c.err.Store(&err)
		pixels = picture.Black()
	}
	c.last.Store(&taken{n, pixels})
	return pixels
}

// PictureKey returns a name that is the same for equal pictures, also in other suites.
// It is safe on any goroutine.
func (s *suite) PictureKey(n int) string {
	c := &s.camera
	switch files := c.lib.pictures; {
	case len(files) > 0:
		return files[n%len(files)].digest
	case c.lib.bytes[source.SSI] != nil:
		return digest(s.Picture(n))
	}
	return fmt.Sprintf("moon-%016x", c.key.Sub(int64(n)))
}

// Err reports a picture file that was removed or changed after Load checked it. The run must then fail.
func (s *suite) Err() error {
	if err := s.camera.err.Load(); err != nil {
		return *err
	}
	return nil
}
