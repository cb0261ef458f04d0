package framer

import (
	"context"
	"slices"

	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// lock is a stretch of symbols that obeys the (7,1/2) code, with the bits that went into it.
type lock struct {
	from  int64 // its first symbol
	count int   // of bits
	bits  []byte
	exact bool // whether it has no symbol error
}

func (l lock) symbolOf(bit int) int64 { return l.from + 2*int64(bit) }

// cleanLocks returns the locks of a gap that has no symbol error, or nil. There is more than
// one where modulation was off: the encoder runs on, so its state jumps between two bytes.
func (w *worker) cleanLocks(from, to int64) (locks []lock) {
	if (to-from)%tdmByteSymbols != 0 || w.window.erased(from, to) {
		return nil
	}
	symbols := make([]byte, (to-from)/8)
	w.window.packed(symbols, place{at: from})
	syndrome := w.profile.MDSCode().AppendSyndrome(nil, symbols)
	bits := w.mds.inverter.Append(nil, symbols)
	start := 0
	for i := range bits {
		// Six of a byte's eight checks reach back into the byte before.
		const across, within = 0x5550, 0x0005
		checks := uint16(syndrome[2*i])<<8 | uint16(syndrome[2*i+1])
		jumps := i > 0 && checks&across != 0
		if checks&within != 0 || jumps && i == start+1 {
			return nil // a symbol error upsets one check within a byte, or two bytes running
		}
		if jumps {
			locks = append(locks, lock{from + tdmByteSymbols*int64(start), 8 * (i - start), bits[start:i], true})
			start = i
		}
	}
	return append(locks, lock{from + tdmByteSymbols*int64(start), 8 * (len(bits) - start), bits[start:], true})
}

// track is what the Viterbi decoder makes of a gap at one of the two symbol phases.
type track struct {
	bits   []byte
	misses []uint8 // for each bit, how many of its two symbols contradict the path
}

// noisyLocks decodes a gap at both symbol phases, and returns the stretches that fit one too well for chance.
func (t *tdmReader) noisyLocks(ctx context.Context, from, to int64) ([]lock, error) {
	const chunk = frame.Symbols / 2 // in bits
	steps := int(to-from) / 2
	chunks := (steps + chunk - 1) / chunk
	var tracks [2]track
	for phase := range tracks {
		tracks[phase] = track{make([]byte, (steps+7)/8), make([]uint8, steps)}
	}
	err := t.crew.each(ctx, 2*chunks, func(w *worker, i int) error {
		phase, first := i%2, i/2*chunk
		part := track{tracks[phase].bits[first/8:], tracks[phase].misses[first:min(first+chunk, steps)]}
		return w.follow(part, from+int64(phase+2*first))
	})
	if err != nil {
		return nil, err
	}

	usual := int(t.grid.at-from) & 1
	spans := segment(&tracks, usual, leastMissCost)
	var misses, symbols int
	for _, s := range spans {
		symbols += 2 * (s.to - s.from)
		for _, n := range tracks[s.phase].misses[s.from:s.to] {
			misses += int(n)
		}
	}
	if symbols > 0 {
		// Against a strong signal a miss tells more, so that even a short outage shows.
		spans = segment(&tracks, usual, max(leastMissCost, 1000/(22+1100*misses/symbols)))
	}
	var locks []lock
	for _, s := range spans {
		l := lock{from: from + int64(s.phase+2*s.from), count: s.to - s.from, bits: make([]byte, (s.to-s.from+7)/8)}
		copyBits(l.bits, tracks[s.phase].bits, int64(s.from), false)
		locks = append(locks, l)
	}
	return locks, nil
}

// follow fills a track from the given symbol on.
func (w *worker) follow(t track, from int64) (err error) {
	const margin = 128 // bits on either side, for the decoder to settle
	if w.short == nil {
		if w.short, err = viterbi.New(w.profile.MDSCode()); err != nil {
			return err
		}
	}
	w.soft = resize(w.soft, 2*(len(t.misses)+2*margin))
	w.window.symbols(w.soft, place{at: from - 2*margin})
	w.hard = w.short.Decode(w.hard[:0], w.soft, nil)
	copy(t.bits[:(len(t.misses)+7)/8], w.hard[margin/8:])
	w.mds.again = w.mds.encoder.Append(w.mds.again[:0], w.hard)
	w.hard = symbol.AppendPacked(w.hard[:0], w.soft)
	for i := range t.misses {
		at := 2 * (margin + i)
		differ := (w.hard[at/8] ^ w.mds.again[at/8]) >> (6 - at%8)
		t.misses[i] = differ&1 + differ>>1&1
		if w.soft[at] == 0 && w.soft[at+1] == 0 {
			t.misses[i] = 1 // silence fits any path, and is no evidence for one
		}
	}
	return nil
}

// A symbol that fits the path gains 1, and one that misses it costs at least
// leastMissCost. That breaks even at one miss in ten, near 2.2 dB, and no code of
// rate 1/2 can follow noise with fewer than 11%. Gaining or losing a lock costs lockCost.
const (
	leastMissCost = 9
	lockCost      = 128
	shortestLock  = 64 // bits
)

type span struct{ phase, from, to int }

// segment finds the best way through three states: locked at either phase, or not at all.
// Constant data fits both phases, and then the usual one wins.
func segment(tracks *[2]track, usual, missCost int) (spans []span) {
	const unlocked = 2
	steps := len(tracks[0].misses)
	var score [3]int
	score[1-usual] = -lockCost / 2
	moves := make([]uint8, steps) // the best state before each step, and above it a bit for each state that came from there
	best := func() int {
		state := unlocked
		for _, phase := range [2]int{usual, 1 - usual} {
			if score[phase] > score[state] {
				state = phase
			}
		}
		return state
	}
	for i := range moves {
		leader := best()
		move, switched := uint8(leader), score[leader]-lockCost
		for state := range score {
			if switched > score[state] {
				score[state] = switched
				move |= 4 << state
			}
		}
		moves[i] = move
		score[0] += 2 - (missCost+1)*int(tracks[0].misses[i])
		score[1] += 2 - (missCost+1)*int(tracks[1].misses[i])
	}
	state, end := best(), steps
	for i, move := range slices.Backward(moves) {
		if move&(4<<state) != 0 || i == 0 {
			if state != unlocked && end-i >= shortestLock {
				spans = append(spans, span{state, i, end})
			}
			state, end = int(move&3), i
		}
	}
	slices.Reverse(spans)
	return spans
}
