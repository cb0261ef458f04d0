package vectors

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
)

// ess makes a case of eight frames of ESS, to which something then happens.
func ess(name, about string, then func(*tdmStream)) Case {
	return Case{Name: name, About: about, tdm: func(b *builder) {
		b.addTDM(tdm.ENG, 8)
		b.tdm.loose()
		then(&b.tdm)
	}}
}

// slip makes a case in which frame 3 is spoiled, at a bit in its data.
func slip(name, about string, change func(bits []int8, at int) []int8) Case {
	return ess(name, about, func(s *tdmStream) {
		s.bits = change(s.bits, s.bit(3, 50)+3)
		s.spoil(3)
	})
}

// stream makes a case of whatever frames and gaps a function adds.
func stream(name, about string, add func(*builder)) Case {
	return Case{Name: name, About: about, tdm: func(b *builder) {
		add(b)
		b.tdm.loose()
	}}
}

var tdmCases = []Case{
	ess("tdm-baseline", "clean engineering frames of ESS, which start on a byte", func(*tdmStream) {}),
	ess("tdm-first-frame", "the first TDM frame must not be lost", func(s *tdmStream) { s.frames[0].need = required }),
	ess("tdm-last-frame", "the input ends exactly with a TDM frame, which must not be lost", func(s *tdmStream) { s.frames[7].need = required }),
	ess("tdm-bit-offset", "the frames start three bits into a byte", func(s *tdmStream) { s.bits = slices.Insert(s.bits, 0, 1, -1, 1) }),
	ess("tdm-inverted", "every bit of the TDM is inverted", func(s *tdmStream) { invert(s.bits) }),
	ess("tdm-sync-errors", "one frame's sync code has two wrong bits; the output may have those or the true ones", func(s *tdmStream) {
		invert(s.bits[s.bit(4, 1):][:1])
		invert(s.bits[s.bit(4, 3):][:1])
		s.frames[4].noisy = true
	}),
	slip("tdm-bit-dropped", "one bit is lost inside a frame", func(bits []int8, at int) []int8 { return slices.Delete(bits, at, at+1) }),
	slip("tdm-bit-doubled", "one bit comes twice inside a frame", func(bits []int8, at int) []int8 { return slices.Insert(bits, at, bits[at]) }),
	slip("tdm-byte-dropped", "eight bits are lost, so the bytes stay in place but the frames move", func(bits []int8, at int) []int8 {
		return slices.Delete(bits, at, at+8)
	}),
	slip("tdm-polarity-flip", "the polarity turns inside a frame", func(bits []int8, at int) []int8 { invert(bits[at:]); return bits }),

	stream("tdm-false-sync", "the data of two frames holds a whole header", func(b *builder) {
		b.addTDM(tdm.LPW, 3)
		b.plantedTDM = map[int][]byte{300: b.tdm.sent[:tdm.HeaderSize]}
		b.addTDM(tdm.LPW, 2)
		b.plantedTDM = nil
		b.addTDM(tdm.LPW, 3)
	}),
	stream("tdm-embedded-sync", "reception starts just before the sync code of an LPW frame that is embedded in MPW", func(b *builder) {
		b.addGap(nil)
		b.tdm.add(b.makeTDM(tdm.MPW)[tdm.HeaderSize-2:])
		b.addTDM(tdm.MPW, 24)
	}),
	stream("tdm-real-time-while-recording", "frames of ESS name the format that is being recorded, and are still 100 bytes long", func(b *builder) {
		b.addTDM(tdm.ENG, 3)
		b.recording = tdm.IM8.ID
		b.addTDM(tdm.ENG, 12)
	}),
	stream("tdm-format-change", "the format and the length change from one frame to the next", func(b *builder) {
		for _, f := range []*tdm.Format{tdm.LPW, tdm.BPT, tdm.ENG, tdm.LNR, tdm.MPW, tdm.HPW} {
			b.addGap(nil)
			b.addTDM(f, 3)
		}
	}),
	stream("tdm-formats", "all fifteen record formats, with blank tape between them", func(b *builder) {
		for _, f := range tdm.Recordable {
			b.addGap(blankTape(1001))
			b.addTDM(f, 3)
		}
	}),
	stream("tdm-track-markers", "the markers at a change of track, whose clocks are fill", func(b *builder) {
		b.addTDM(tdm.LPW, 3)
		for n := range 2 * ontape.MarkerFrames {
			b.addWhole(ontape.Marker([]*tdm.Format{tdm.EOTR, tdm.BOTR}[n/ontape.MarkerFrames], 1+n%ontape.MarkerFrames))
		}
		b.addGap(blankTape(1001))
		b.addTDM(tdm.LPW, 3)
	}),
	stream("tdm-keep-alive", "KPR starts exactly where a frame ends, so that frame is whole", func(b *builder) {
		b.addTDM(tdm.ENG, 3)
		b.addGap(keepAlive(433))
		b.addTDM(tdm.ENG, 3)
	}),
	stream("tdm-clock-wrap", "the RIM goes from 16,777,215 to 0", func(b *builder) {
		b.clock = sclk.Time(sclk.RIMModulus*sclk.RIM - 3*sclk.MinorFrame)
		b.addTDM(tdm.LPW, 6)
	}),
	{Name: "tdm-file-cut", About: "the input ends inside a TDM frame", tdm: func(b *builder) {
		b.addTDM(tdm.ENG, 4)
		b.tdm.loose()
		b.addCut(tdm.ENG, 60, nil)
	}},
}

func tdmCutCases() (cases []Case) {
	for _, by := range []struct {
		name, about string
		bytes       func(*builder) []byte
	}{
		{"keep-alive", "KPR", func(*builder) []byte { return keepAlive(433) }},
		{"noise", "LMF, which is noise", func(b *builder) []byte { return b.noise(651) }},
		{"blank-tape", "blank tape", func(*builder) []byte { return blankTape(1001) }},
		{"frame", "the header of the next", func(*builder) []byte { return nil }},
	} {
		cases = append(cases, stream("tdm-cut-by-"+by.name, "a frame is cut off by "+by.about+": it must be dropped, and the next kept", func(b *builder) {
			b.addTDM(tdm.ENG, 3)
			b.addCut(tdm.ENG, 34, by.bytes(b))
			b.addTDM(tdm.ENG, 3)
		}))
	}
	return cases
}

var tdmSymbolCases = []Case{
	symbolsOfESS("tdm-symbol-phase", "the first whole bit starts at symbol 1, and every symbol is inverted", func(b *builder) {
		b.soft = slices.Insert(b.soft, 0, b.soft[0])
		invert(b.soft)
	}),
	symbolsOfESS("tdm-symbol-dropped", "one symbol is lost inside a TDM frame", func(b *builder) {
		at := len(b.soft) - 2*(len(b.tdm.bits)-b.tdm.bit(3, 50))
		b.soft = slices.Delete(b.soft, at, at+1)
		b.tdm.spoil(3)
	}),
	symbolsOfESS("tdm-noisy-symbols", "noise makes one symbol in a hundred wrong, which the (7,1/2) code corrects", func(b *builder) { b.addNoise(b.soft, 11) }),
}

func symbolsOfESS(name, about string, symbols func(*builder)) Case {
	c := ess(name, about, func(*tdmStream) {})
	c.symbols = symbols
	return c
}
