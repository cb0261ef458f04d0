package products

import (
	"context"
	"errors"
	"io"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/science"
)

// lowRateTypes names, for each field of a minor frame, the packet type whose sheet it belongs in.
var lowRateTypes = of(packet.AACS2, packet.DDS2, packet.EPD2, packet.HIC2, packet.MAG2, packet.PLS2, packet.PPR1, packet.PWL3, packet.UVS2)

// tdmRates gives the rate of the real-time engineering formats. Any other is 1200 bps.
var tdmRates = map[tdm.RealTimeID]tdm.Rate{tdm.ELS: 10, tdm.ESS: 40}

// addTDM writes the engineering and low-rate science of TDM frames, and of the LPW embedded in them.
func (w *sheetWriter) addTDM(ctx context.Context, in io.Reader) error {
	reader, embedded := tdm.NewReader(in), ontape.Assembler{Content: tdm.EmbeddedLPW}
	for ctx.Err() == nil && w.files.err == nil {
		f, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case f.Truncated():
		case f.Format.Has(tdm.EmbeddedLPW):
			_, inner := embedded.Add(f.Format, f.Header.Clock.Time(), f.Bytes)
			// Its own header must be whole, though the identifiers in it may be the outer frame's.
			if h, _, err := tdm.ParseHeader(inner); err == nil {
				w.addMinorFrame(h, tdm.LPW, inner, f.Format.Name)
			}
		default:
			w.addMinorFrame(f.Header, f.Format, f.Bytes, f.Format.Name)
		}
	}
	return ctx.Err()
}

func (w *sheetWriter) addMinorFrame(h tdm.Header, f *tdm.Format, frame []byte, carrier string) {
	s := dataset.Set{Time: h.Clock.Time()}
	if f.Has(tdm.Engineering) {
		id := eng.EFID{Rate: tdm.ENG.Rate, Commutation: h.Commutation}
		if rate, slow := tdmRates[h.RealTime]; slow && f == tdm.ENG {
			id.Rate = rate
		}
		s.Type, s.Data = packet.ENG2, f.Gather(id.Append(nil), frame, tdm.Engineering)
		w.add(&s, carrier)
	}
	for _, t := range lowRateTypes {
		if !f.Has(t.Field) {
			continue
		}
		s.Type, s.Data = t, f.Gather(s.Data[:0], frame, t.Field)[:t.SetSize()]
		if t.Field == tdm.HICEUV && science.IsEUV(s.Data) {
			s.Type = packet.EUV2
		}
		w.add(&s, carrier)
	}
}
