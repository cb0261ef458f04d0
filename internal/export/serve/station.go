package serve

import (
	"image"
	"slices"
	"sync"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// station gathers what the decoder finds. Of the spacecraft's side it knows only
// what a run's manifest tells any decoder: the rates, and the playback table.
type station struct {
	stretches
	tick func(sclk.Time) tick

	mu        sync.Mutex
	extractor *vcdu.Extractor
	darkroom  *darkroom
	vcdus     []byte
	// The numbers of the first symbol that was listened to, the one after the last so far, and the one after the latest frame.
	first, heard, settled int64
	pending               news
}

// news is what has arrived since the last. page/api.js describes it from that side.
type news struct {
	Now     tick    `json:"now"`
	EbN0    float64 `json:"ebn0"`
	Frames  int64   `json:"frames"` // so far, as are Lost and Packets
	Lost    int64   `json:"lost"`
	Packets int64   `json:"packets"`

	Spans       []span               `json:"spans"`
	Engineering []map[string]float64 `json:"engineering"`
	Pictures    []strip              `json:"pictures"`

	Ended bool   `json:"ended"`
	Error string `json:"error,omitempty"`
}

// span is the time of frames that were decoded, or of frames that were not.
type span struct {
	From tick `json:"from"`
	To   tick `json:"to"`
	Lost bool `json:"lost"`
}

func newStation(f *flown) *station {
	s := &station{stretches: f.Stretches, tick: f.tick, darkroom: newDarkroom(f.PlaybackTables)}
	s.extractor = vcdu.NewExtractor(s.addPacket)
	return s
}

func (s *station) begin(symbol int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.first, s.heard, s.settled = symbol, symbol, symbol
}

// patience is how far the decoder may be behind what has been sent before a frame is taken for lost.
const patience = 3 * frame.Symbols

// advance notes that the symbols before one have gone to the decoder.
func (s *station) advance(now sclk.Time, symbol int64, ebn0 float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lose(s.heard - patience)
	s.pending.Now, s.pending.EbN0, s.heard = s.tick(now), ebn0, symbol
}

// lose counts a lost frame for each frame's length of packet telemetry, up to a symbol, that has given none.
func (s *station) lose(until int64) {
	for ; s.settled+frame.Symbols <= until; s.settled += frame.Symbols {
		if s.of(s.settled).Code == manifest.PacketCode && s.of(s.settled+frame.Symbols-1).Code == manifest.PacketCode {
			s.pending.Lost++
			s.mark(s.settled, true)
		}
	}
}

func (s *station) mark(first int64, lost bool) {
	from, _ := s.span(first)
	_, to := s.span(first + frame.Symbols - 1)
	s.pending.Spans = append(s.pending.Spans, span{s.tick(from), s.tick(to), lost})
}

// addFrame takes a frame that starts so many symbols after the first.
func (s *station) addFrame(bytes []byte, offset int64) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	first := s.first + offset
	if s.lose(first); first+frame.Symbols/2 < s.settled && s.pending.Lost > 0 {
		s.pending.Lost-- // it was only late
	}
	s.settled = max(s.settled, first+frame.Symbols)
	s.pending.Frames++
	s.mark(first, false)
	if _, s.vcdus, err = frame.Parse(s.vcdus[:0], bytes); err != nil {
		return err
	}
	for v := range slices.Chunk(s.vcdus, vcdu.Size) {
		_ = s.extractor.Add((*vcdu.VCDU)(v)) // what it passes over is a hole like any other
	}
	return nil
}

func (s *station) addPacket(place vcdu.Place, bytes []byte) {
	p, err := packet.Parse(bytes)
	if err != nil {
		return
	}
	switch s.pending.Packets++; p.Type {
	case packet.ENG1:
		for set := range slices.Chunk(p.Data, p.Type.SetSize()) {
			s.measure(set)
		}
	case packet.SSI1, packet.SSI2:
		s.darkroom.add(place, p)
	}
}

// gauges are the engineering channels that the page shows. All are in the area that every commutation map has.
var gauges = []string{"multi_use_vcdus", "downlink_bps", "tape_tic", "bus_voltage", "bus_current", "dms_temp"}

// maxSnapshots is more than a gauge draws.
const maxSnapshots = 200

func (s *station) measure(set []byte) {
	field, values := set[len(set)-eng.Size:], map[string]float64{}
	for _, name := range gauges {
		dn := eng.Fixed.Span(name).Get(field)
		values[name] = float64(dn)
		if scale, analog := eng.Scales[name]; analog {
			values[name] = scale.Value(uint8(dn))
		}
	}
	list := s.pending.Engineering
	s.pending.Engineering = append(list[max(len(list)-maxSnapshots, 0):], values)
}

// addSnapshot takes the engineering field of a TDM frame.
func (s *station) addSnapshot(set []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.measure(set)
}

// addRecorded takes a picture that came in TDM frames.
func (s *station) addRecorded(picture *image.Gray) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending.Pictures = append(s.pending.Pictures, s.darkroom.recorded(picture))
}

// finish gives up on the frames that the decoder has not found by the end.
func (s *station) finish() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lose(s.heard)
}

func (s *station) news() news {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := s.pending
	n.Pictures = append(n.Pictures, s.darkroom.develop()...)
	s.pending.Spans, s.pending.Engineering, s.pending.Pictures = nil, nil, nil
	return n
}
