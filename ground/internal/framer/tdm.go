package framer

import (
	"context"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
)

const tdmByteSymbols = 16

// gap is a stretch of symbols outside the decoded frames.
type gap struct {
	from, to int64
	marks    marks  // the sure ones inside it
	frame    *place // the start of the decoded frame that ends it, if one does
	open     bool   // whether it goes on in the next batch
}

// tdmReader finds TDM telemetry in the gaps: what obeys the (7,1/2) code and is no part of a transfer frame.
type tdmReader struct {
	profile frame.Profile
	window  *window
	crew    crew
	sink    func(int64, []byte) error

	// grid is an edge between two bytes, by the last frame, marker or TDM header. KPR and
	// LMF have no header, and before any the stream is taken to start with a whole byte.
	grid     place
	frameEnd int64   // where the last frame ended
	lastTwo  [2]byte // its last bytes, which are the state of the CDS's encoder
	noisy    bool    // whether it had symbol errors
	tdmEnd   int64   // where the last TDM byte ended
	starts   []int64 // of the stretches of TDM in this gap
}

func (t *tdmReader) afterFrame(f *decoded) {
	t.grid, t.frameEnd, t.lastTwo = f.end, f.end.at, [2]byte(f.Frame[frame.Size-2:])
	t.noisy = f.SymbolErrors > 0
}

// read passes on the TDM in a gap. It returns where each stretch starts, and the first symbol still to be read.
func (t *tdmReader) read(ctx context.Context, g gap) (starts []int64, done int64, err error) {
	if g.open && len(g.marks) == 0 {
		g.to -= (g.to - g.from) % tdmByteSymbols
	}
	locks, err := t.locks(ctx, g.from, g.to)
	if err != nil {
		return nil, 0, err
	}
	t.starts = nil
	for _, l := range locks {
		if err := t.readLock(newContent(l, l.from == g.from && g.from == t.tdmEnd && g.from > 0), g); err != nil {
			return nil, 0, err
		}
	}
	if g.open && t.tdmEnd > g.from && g.to-t.tdmEnd <= tdmByteSymbols {
		return t.starts, t.tdmEnd, nil // the batch ends inside a byte
	}
	return t.starts, g.to, nil
}

func (t *tdmReader) locks(ctx context.Context, from, to int64) ([]lock, error) {
	if !t.noisy || to-from >= 2*shortestLock { // a shorter gap can look clean by chance
		if locks := t.crew[0].cleanLocks(from, to); locks != nil {
			return locks, nil
		}
	}
	return t.noisyLocks(ctx, from, to)
}

// readLock takes a lock marker by marker. After each comes what there is of its frame, and then perhaps TDM.
func (t *tdmReader) readLock(c *content, g gap) error {
	from, marked := 0, false
	for _, m := range g.marks.between(c.from-2*edgeBits, c.symbolOf(c.count)) {
		if (m.at-c.from)%2 != 0 {
			continue
		}
		at := int(m.at-c.from) / 2
		if err := t.readPiece(c, from, at, marked, &m.place); err != nil {
			return err
		}
		from, marked, t.grid = at, true, m.place
	}
	if c.breaks = c.symbolOf(c.count) < g.to-1; c.breaks {
		g.frame = nil
	}
	return t.readPiece(c, from, c.count, marked, g.frame)
}

// readPiece passes on the TDM among some bits of c. Marked says that they start
// with a marker, and next is the marker that follows them, if one does.
func (t *tdmReader) readPiece(c *content, from, to int, marked bool, next *place) error {
	if from >= to {
		return nil
	}
	continues := c.resumes && from == 0 && !marked
	placed := continues || marked || t.frameEnd > 0 && t.frameEnd == c.symbolOf(from)
	if marked {
		from = c.frameEnd(from, to, t.grid.inverted)
	} else if placed && !continues {
		from += c.matches(from, to, codedMarker(t.profile, t.lastTwo), t.grid.inverted) // a frame cut inside its marker
	}
	if !continues {
		// A few bytes pass too few checks to tell. After a frame they are taken for TDM, and elsewhere for a frame's end.
		from = c.skipStrays(from, to, next != nil && (!placed || to-from > 2*checkBits))
	}
	if next != nil {
		to = c.strayBefore(from, to)
	}
	headers := c.headersIn(from, to)
	spoilt := c.breaks && c.count-from <= 8 // by the slip that made the break, unseen by its checks
	unproven := !c.exact && !continues && len(headers) == 0 && !c.breaksCDSCode(from, to)
	if from >= to || spoilt || unproven {
		return nil
	}
	if len(headers) > 0 && !continues {
		t.grid = headers[0].place
		if !c.exact && headers[0].bit-from < edgeBits {
			from = headers[0].bit
		}
	} else if !placed && next != nil {
		t.grid = *next
	}
	if !continues {
		t.starts = append(t.starts, c.symbolOf(from))
	}
	return t.emitFrames(c, from, to, headers)
}

// emitFrames follows the headers. One that is off the grid shows a slip or a change
// of polarity, and the frame before it, in which that happened, is dropped.
func (t *tdmReader) emitFrames(c *content, from, to int, headers []header) error {
	for i, h := range headers {
		if (h.at-t.grid.at)%tdmByteSymbols == 0 && h.inverted == t.grid.inverted {
			continue
		}
		end := h.bit
		if i > 0 && h.bit-headers[i-1].bit < 2*8*tdm.HPW.Size() {
			end = headers[i-1].bit
		}
		if err := t.emit(c, from, end); err != nil {
			return err
		}
		from, t.grid = h.bit, h.place
	}
	return t.emit(c, from, to)
}

// emit passes on the whole bytes among some bits.
func (t *tdmReader) emit(c *content, from, to int) error {
	from += int((t.grid.at-c.symbolOf(from))>>1) & 7
	if step := c.symbolOf(from) - t.tdmEnd; t.tdmEnd > 0 && step != 0 && max(step, -step) < tdmByteSymbols {
		from += 8 // a slip has cost no whole byte, and its frame must not pass for whole
	}
	if to-from < 8 {
		return nil
	}
	data := make([]byte, (to-from)/8)
	copyBits(data, c.bits, int64(from), t.grid.inverted)
	t.tdmEnd = c.symbolOf(from + 8*len(data))
	return t.sink(c.symbolOf(from), data)
}
