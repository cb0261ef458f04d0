package runfolder

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/internal/memo"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	// remembered is how many encoded pictures are kept, since a camera that is fed from files repeats them.
	remembered = 32
	// maxEncoders bounds the memory of the pictures in hand.
	maxEncoders = 4
)

type encoded struct {
	bytes []byte
	err   error
}

// savePictures encodes pictures beside the simulation.
func savePictures(folder *Folder) trace.Observer {
	var cache memo.Cache[string, encoded]
	var encoders errgroup.Group
	encoders.SetLimit(min(runtime.GOMAXPROCS(0), maxEncoders))
	save := func(p trace.Picture, kind string, draw func() *image.Gray) {
		encoders.Go(func() error {
			folder.save(fmt.Sprintf("images/%04d-%s.png", p.Index, kind), func(w io.Writer) (err error) {
				file := cache.Get(p.Key+kind, remembered, func() encoded { return encode(draw()) })
				if err = file.err; err == nil {
					_, err = w.Write(file.bytes)
				}
				return err
			})
			return nil // the folder keeps the error
		})
	}
	folder.ends = append(folder.ends, func() { _ = encoders.Wait() })
	return trace.Observer{Picture: func(p trace.Picture) {
		if save(p, "source", p.Source); p.Sent != nil {
			save(p, "sent", p.Sent)
		}
	}}
}

func encode(picture *image.Gray) encoded {
	var buffer bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&buffer, picture)
	return encoded{buffer.Bytes(), err}
}
