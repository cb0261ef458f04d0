package serve

import (
	"context"
	"io"
	"slices"
	"sort"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/ground/receiver"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/decode/decom"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// This file is all that the page asks of the channel and the decoder.

// stretches tells when each symbol is sent, as a run's manifest tells the ground.
type stretches []manifest.Stretch

func (list stretches) of(symbol int64) manifest.Stretch {
	return list[max(sort.Search(len(list), func(i int) bool { return list[i].FirstSymbol > symbol })-1, 0)]
}

// span returns when a symbol starts and ends.
func (list stretches) span(symbol int64) (from, to sclk.Time) {
	s := list.of(symbol)
	length := sclk.Second / sclk.Duration(int64(s.Rate)*s.Code.SymbolsPerBit())
	from = s.SCLK.Add(sclk.Duration(symbol-s.FirstSymbol) * length)
	return from, from.Add(length)
}

// air adds noise to symbols. Where no station can take their rate, it leaves only the noise.
type air struct {
	stretches
	listening func(from, to sclk.Time) tdm.Rate
	seed      uint64
	esn0      float64
	noise     *channel.Noise
	soft      []int8
	bytes     []byte
}

const (
	silence = -60 // dB
	// piece is how many bytes of packed symbols share one level.
	piece = 64
)

var codes = map[manifest.Code]channel.Code{manifest.PacketCode: channel.PacketCode, manifest.TDMCode: channel.TDMCode}

func newAir(f *flown) *air {
	return &air{stretches: f.Stretches, listening: f.scenario.Listening(), seed: f.scenario.Seed}
}

func (a *air) carry(out io.Writer, first int64, packed []byte, ebn0 float64) error {
	a.soft, a.bytes = a.soft[:0], a.bytes[:0]
	for bytes := range slices.Chunk(packed, piece) {
		s := a.of(first)
		esn0 := channel.EsN0(ebn0, codes[s.Code])
		if a.listening(a.span(first)) < s.Rate {
			esn0 = silence
		}
		if a.noise == nil || esn0 != a.esn0 {
			a.seed++
			a.esn0, a.noise = esn0, channel.NewNoise(a.seed, esn0)
		}
		a.soft, first = a.noise.Append(a.soft, bytes), first+8*int64(len(bytes))
	}
	for _, symbol := range a.soft {
		a.bytes = append(a.bytes, byte(symbol))
	}
	if len(a.bytes) == 0 {
		return nil
	}
	_, err := out.Write(a.bytes)
	return err
}

// receive decodes soft symbols as they come, and gives the station what they hold.
func receive(ctx context.Context, symbols io.Reader, profile frame.Profile, s *station) error {
	group, ctx := errgroup.WithContext(ctx)
	frames, bits := io.Pipe()
	group.Go(func() error {
		defer bits.Close()
		_, err := receiver.Decode(ctx, symbols, receiver.Options{Format: "i8", Profile: profile, Live: true}, receiver.Sink{
			Frame: func(f receiver.Frame) error { return s.addFrame(f.Bytes, f.FirstSymbol) },
			TDM:   func(bytes []byte) error { _, err := bits.Write(bytes); return err },
		})
		return err
	})
	group.Go(func() error {
		defer frames.Close()
		_, err := decom.Read(ctx, frames, decom.Sink{
			Set: func(set *dataset.Set, _ *tdm.Format) {
				if set.Type.Source == source.ENG {
					s.addSnapshot(set.Data)
				}
			},
			Picture: func(p decom.Picture) { s.addRecorded(p.Pixels) },
		})
		return err
	})
	return group.Wait()
}

func mapsOf(s *scenario.Scenario) inspect.Maps { return s.Maps }
