package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

// lowRateSizes holds the bytes that each instrument has in LPW.
var lowRateSizes = [source.Count]int{
	source.AACS: science.AACS.Bytes(), source.DDS: science.DDS.Bytes(), source.EPD: science.EPD.Bytes(),
	source.EUV: science.EUV.Bytes(), source.HIC: science.HIC.Bytes(), source.MAG: science.MAG.Bytes(),
	source.NIMS: science.NIMSStatus.Bytes(), source.PLS: science.PLS.Bytes(), source.PPR: science.PPR.Bytes(),
	source.PWS: science.PWSLow.Bytes(), source.SSI: science.SSIStatus.Bytes(), source.UVS: science.UVS.Bytes(),
}

// suite is the instruments of one spacecraft. Except where a method says otherwise, it is for one goroutine.
type suite struct {
	key       synth.Key
	start     sclk.Time
	timelines [source.Count]timeline
	built     [source.Count]Instrument // the models, or the files that replace them
	custom    [source.Count]Instrument
	ssi       *ssi
	camera    camera
	frame     [84]byte                      // room for the longest low-rate data
	sectors   [7][plsStatus + plsSteps]byte // room for the minor frames of PLS1
	moment    moment
}

func newSuite(seed uint64, start sclk.Time, lib *Library, custom map[source.ID]Instrument) *suite {
	if lib == nil {
		lib = new(Library)
	}
	s := &suite{key: synth.Key(seed).Sub(0), start: start}
	around := surroundings{shared: s.key.Sub(-1)}
	base := func(id source.ID) model {
		s.timelines[id].begin(id, start, lib.settings[id])
		return model{&s.timelines[id], around, s.key.Sub(int64(id))}
	}
	s.ssi = &ssi{model: base(source.SSI)}
	s.built = [source.Count]Instrument{
		source.AACS: newAACS(base(source.AACS)),
		source.DDS:  newDDS(base(source.DDS)),
		source.EPD:  &epd{base(source.EPD)},
		source.EUV:  &spectrometer{base(source.EUV), euvDesign},
		source.HIC:  &hic{base(source.HIC)},
		source.MAG:  newMAG(base(source.MAG), lib.field, start),
		source.NIMS: &nims{model: base(source.NIMS), record: lib.scans, start: start},
		source.PLS:  &pls{base(source.PLS)},
		source.PPR:  &ppr{base(source.PPR)},
		source.PWS:  newPWS(base(source.PWS)),
		source.SSI:  s.ssi,
		source.UVS:  &spectrometer{base(source.UVS), uvsDesign},
	}
	s.camera.key, s.camera.lib = s.ssi.key, lib
	for _, id := range source.Instruments {
		if data := lib.bytes[id]; data != nil && id != source.SSI {
			s.built[id] = &replay{id, data, start}
		}
		s.custom[id] = custom[id]
	}
	return s
}

// Read fills dst with what an instrument's port gives at t. On LowRate, a short dst takes the first bytes.
func (s *suite) Read(id source.ID, p source.Port, t sclk.Time, dst []byte) {
	switch {
	case p == source.LowRate:
		copy(dst, s.lowRate(id, t))
	case p == source.RealTime && s.custom[id] == nil:
		s.pickUp(id, t, dst)
	default:
		s.instrument(id).Read(p, t, dst)
	}
}

// lowRate returns an instrument's bytes of the LPW frame at t. They are valid until the next read.
func (s *suite) lowRate(id source.ID, t sclk.Time) []byte {
	frame := s.frame[:lowRateSizes[id]]
	s.instrument(id).Read(source.LowRate, t, frame)
	s.mark(id, t, frame)
	return frame
}

func (s *suite) instrument(id source.ID) Instrument {
	if s.custom[id] != nil {
		return s.custom[id]
	}
	return s.built[id]
}

// mark sets the few bits by which playback finds its way, whoever gave the rest.
func (s *suite) mark(id source.ID, t sclk.Time, frame []byte) {
	switch {
	case id == source.EUV:
		frame[0] = science.EUVMark
	case id == source.HIC && science.IsEUV(frame):
		frame[0]--
	case id == source.SSI:
		s.ssi.markPicture(t, frame)
	}
}

// EPDMap returns the index into science.EPDMaps that is in force at t.
func (s *suite) EPDMap(t sclk.Time) int { return s.timelines[source.EPD].at(t).whole(epdMap) - 1 }
