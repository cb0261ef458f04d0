package runfolder

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io"

	"github.com/gllcds/gllcds/internal/cds/trace"
)

// remembered is how many encoded pictures are kept, since a camera that is fed from files repeats them.
const remembered = 32

// savePictures encodes pictures beside the simulation.
func savePictures(folder *Folder) trace.Observer {
	pictures, done := make(chan trace.Picture, 4), make(chan struct{})
	encoded := map[string][]byte{}
	save := func(p trace.Picture, kind string, draw func() *image.Gray) {
		folder.save(fmt.Sprintf("images/%04d-%s.png", p.Index, kind), func(w io.Writer) error {
			data, ok := encoded[p.Key+kind]
			if !ok {
				var buffer bytes.Buffer
				if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&buffer, draw()); err != nil {
					return err
				}
				if len(encoded) == remembered {
					clear(encoded)
				}
				data = buffer.Bytes()
				encoded[p.Key+kind] = data
			}
			_, err := w.Write(data)
			return err
		})
	}
	go func() {
		defer close(done)
		for p := range pictures {
			if save(p, "source", p.Source); p.Sent != nil {
				save(p, "sent", p.Sent)
			}
		}
	}()
	folder.ends = append(folder.ends, func() {
		close(pictures)
		<-done
	})
	return trace.Observer{Picture: func(p trace.Picture) { pictures <- p }}
}
