package runfolder

import (
	"fmt"
	"image"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/internal/files/greypng"
	"github.com/gllcds/gllcds/internal/memo"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	// remembered is how many encoded pictures are kept, since a camera that is fed from files repeats them.
	remembered = 32
	// maxEncoders bounds the memory of the pictures in hand.
	maxEncoders = 4
)

// savePictures encodes pictures beside the simulation.
func savePictures(dir *folder) trace.Observer {
	var cache memo.Cache[string, []byte]
	var encoders errgroup.Group
	encoders.SetLimit(min(runtime.GOMAXPROCS(0), maxEncoders))
	save := func(p trace.Picture, kind string, draw func() *image.Gray) {
		encoders.Go(func() error {
			dir.save(fmt.Sprintf("images/%04d-%s.png", p.Index, kind), func(w io.Writer) error {
				_, err := w.Write(cache.Get(p.Key+kind, remembered, func() []byte { return greypng.Encode(draw()) }))
				return err
			})
			return nil // the folder keeps the error
		})
	}
	dir.ends = append(dir.ends, func() { _ = encoders.Wait() })
	return trace.Observer{Picture: func(p trace.Picture) {
		if save(p, "source", p.Source); p.Sent != nil {
			save(p, "sent", p.Sent)
		}
	}}
}
