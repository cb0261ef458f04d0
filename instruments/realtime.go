package instruments

import (
	"encoding/binary"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

// This file makes the real-time data of GLL-3-280 §3.10.5 from the bytes of LPW, so that it agrees with the tape.

// sectorFrames is the minor frames between the samples of EPD1 and PLS1. Seven of them make one spin.
const sectorFrames = 4

// picks lists the bytes of a minor frame that the CDS takes for AACS1, DDS1 and MAG1.
// These three are asked for no byte beyond the last.
var picks = [source.Count][]uint8{
	source.AACS: {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 17},
	source.DDS:  {0, 1},
	source.MAG:  {2, 3, 4, 5, 6, 7},
}

// pickUp fills dst with the real-time data of a model or a file at t.
func (s *suite) pickUp(id source.ID, t sclk.Time, dst []byte) {
	switch pick := picks[id]; {
	case pick != nil:
		s.built[id].Read(source.LowRate, t, s.frame[:pick[len(pick)-1]+1])
		for i, at := range pick {
			dst[i] = s.frame[at]
		}
	case id == source.EPD:
		s.sampleEPD(t, dst)
	case id == source.PLS:
		s.samplePLS(t, dst)
	case id == source.HIC:
		s.sumHIC(frameOf(t), frameOf(t.Add(10*sclk.RIM)), dst) // the shortest interval
	default:
		s.built[id].Read(source.RealTime, t, dst)
	}
}

// sampleEPD gives the rates of every fourth minor frame from t on, then the status at t, and events, which LPW lacks.
func (s *suite) sampleEPD(t sclk.Time, dst []byte) {
	size := science.EPDMaps[0]
	if len(dst) > size.Rate+size.Event {
		size = science.EPDMaps[1]
	}
	rates, status, events := dst[:size.Rate], dst[size.Rate:][:epdStatus+1], dst[size.Rate+epdStatus+1:]
	for at := t; len(rates) > 0; at = at.Add(sectorFrames * sclk.MinorFrame) {
		frame := s.lowRate(source.EPD, at)
		if rates = rates[copy(rates, frame[epdStatus:]):]; at == t {
			copy(status, frame)
		}
	}
	status[epdStatus] = s.timelines[source.EPD].at(t).lastCommand
	s.built[source.EPD].Read(source.RealTime, t, events)
}

// samplePLS gives the status at t, then two of every three energies in every fourth minor frame of the spin that ends at t.
func (s *suite) samplePLS(t sclk.Time, dst []byte) {
	const kept = plsSteps * 2 / 3
	frames := &s.sectors
	for sector := range frames {
		s.built[source.PLS].Read(source.LowRate, t.Add(sclk.Duration((sector+1-len(frames))*sectorFrames)*sclk.MinorFrame), frames[sector][:])
	}
	dst[0] = frames[len(frames)-1][0]
	for sector := range frames {
		from, to := frames[sector][plsStatus:], (*[kept]byte)(dst[1+sector*kept:])
		for i := range kept / 4 {
			six := uint64(binary.LittleEndian.Uint32(from[6*i:])) | uint64(from[6*i+4])<<32
			binary.LittleEndian.PutUint32(to[4*i:], uint32(six&0xFFFF|six>>8&0xFFFF0000))
		}
	}
}

// hicSums is each of HIC's three rates in each subpacket of its cycle.
type hicSums [hicRates][hicSubpackets]int64

// sumHIC writes a full HIC1 packet for the minor frames from first up to end (GLL-3-280 §3.10.5.5.1).
func (s *suite) sumHIC(first, end int64, dst []byte) {
	clear(dst)
	e := s.timelines[source.HIC].at(timeOf(end - 1))
	dst[0], dst[1], dst[2] = e.commands, e.health(0), e.lastCommand
	binary.BigEndian.PutUint16(dst[3:], uint16(end-first))
	if clock := e.resetAt.Reading(); e.resetAt != 0 {
		binary.BigEndian.PutUint32(dst[5:], clock.RIM<<8|uint32(clock.MOD91))
	}

	var sums hicSums
	m, modelled := s.built[source.HIC].(*hic)
	event := func(frame int64) (thin, thick, charge int64) {
		data := s.lowRate(source.HIC, timeOf(frame))
		return hicPHA.At(1).Get(data), hicPHA.At(2).Get(data), hicTag.Get(data) % 32
	}
	if modelled {
		m.sum(&sums, first, end)
		event = m.event
	}
	for frame := first; frame < end && !modelled; frame++ {
		data := s.lowRate(source.HIC, timeOf(frame))
		for r := range sums {
			sums[r][synth.Mod(frame, hicCycle)/hicSubpacket] += hicRate.At(r).Get(data)
		}
	}
	putSums(dst[hicSummed.Offset/8:], &sums)

	for frame, events := first, dst[hicEvents.Offset/8:]; frame < end && len(events) >= 3; frame, events = frame+1, events[3:] {
		thin, thick, charge := event(frame)
		events[0], events[1], events[2] = byte(thin>>4), byte(thick>>4), byte(charge)
	}
}

// putSums writes the 48 sums, the mean of each rate's 16 and the mean of all, in 12 bits that stop at 4095.
func putSums(dst []byte, sums *hicSums) {
	const count, most = hicRates * hicSubpackets, 1<<12 - 1
	var words [count + hicRates + 1]int64
	for r := range sums {
		for i, sum := range &sums[r] {
			words[r*hicSubpackets+i] = sum
			words[count+r] += sum
		}
		words[count+hicRates] += words[count+r]
		words[count+r] /= hicSubpackets
	}
	words[count+hicRates] /= count
	for i := range len(words) / 2 {
		pair := min(words[2*i], most)<<12 | min(words[2*i+1], most)
		dst[3*i], dst[3*i+1], dst[3*i+2] = byte(pair>>16), byte(pair>>8), byte(pair)
	}
}

// Sum writes what is summed over the minor frames that start at or after from and before to: HIC1's data, or
// the science.Sum of UVS or EUV, in which each 16-bit value is the sum of one byte of the cycle, ignoring overflow.
func (s *suite) Sum(id source.ID, from, to sclk.Time, dst []byte) {
	first, end := frameOf(from.Ceil(sclk.MinorFrame)), frameOf(to.Ceil(sclk.MinorFrame))
	switch {
	case id != source.HIC:
		s.sumSpectra(id, first, end, dst)
	case s.custom[id] != nil:
		s.custom[id].Read(source.RealTime, from, dst)
	default:
		s.sumHIC(first, end, dst)
	}
}

func (s *suite) sumSpectra(id source.ID, first, end int64, dst []byte) {
	var sums [cycleBytes]uint16
	m, modelled := s.instrument(id).(*spectrometer)
	if modelled {
		m.sum(&sums, first, end)
	}
	for frame := first; frame < end && !modelled; frame++ {
		data := s.lowRate(id, timeOf(frame))
		place := sums[synth.Mod(frame*int64(len(data)), cycleBytes):]
		for i, b := range data {
			place[i] += uint16(b)
		}
	}
	for i, v := range &sums {
		binary.BigEndian.PutUint16(dst[2*i:], v)
	}
}
