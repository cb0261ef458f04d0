package downlink

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"

	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/mds"
)

// serial sends the TDM modes on one channel, a piece at a time: a frame, or some bits that have no frame.
type serial struct {
	link
	timer *queue.Timer
	tap   func(sclk.Time, []byte) // gets the bits before coding
	noise *rand.PCG
	bytes int64

	piece       []byte
	framed      bool
	from        sclk.Time
	rate        tdm.Rate
	sent        int
	unmodulated bool
}

// unframed is the length of a piece of KPR or LMF.
const unframed = 1024

var keepAlive = bytes.Repeat([]byte{0b10101010}, unframed)

func (s *serial) init(c *Config, channel *mds.Channel, tap func(sclk.Time, []byte)) {
	*s = serial{link: link{Config: c, channel: channel, mode: mode.None}, tap: tap, noise: rand.NewPCG(c.Seed, 0)}
	s.timer = c.Queue.NewTimer(queue.Downlink, func() {
		s.stop()
		s.next()
	})
}

func (s *serial) start(tapeReady sclk.Time) {
	switch now := s.Queue.Now(); s.mode {
	case mode.None:
	case mode.ELS, mode.ESS:
		s.timer.Set(mode.NextSnapshot(s.mode.Rate(), now))
	case mode.LPB:
		s.timer.Set(max(now, tapeReady))
	default:
		s.timer.Set(now)
	}
}

func (s *serial) next() {
	now := s.Queue.Now()
	s.from, s.rate, s.sent, s.framed, s.unmodulated = now, s.mode.Rate(), 0, false, false
	switch s.mode {
	case mode.KPR:
		s.piece = append(s.piece, keepAlive...)
	case mode.LMF:
		for len(s.piece) < unframed {
			s.piece = binary.BigEndian.AppendUint64(s.piece, s.noise.Uint64())
		}
	case mode.LPB:
		read, framed := s.ReadTape()
		s.piece, s.framed = append(s.piece, read...), framed
	default:
		if due := mode.NextSnapshot(s.rate, now); due != now {
			s.timer.Set(due) // the pattern of ESS has broken where the RIM wraps
			return
		}
		s.piece, s.framed = s.AppendENG(s.piece, s.mode.RealTimeID(), now), true
	}
	if len(s.piece) > 0 {
		s.timer.Set(s.timeOf(len(s.piece)))
	}
}

func (s *serial) timeOf(n int) sclk.Time { return s.from.Add(s.rate.TimeOf(int64(n))) }

func (s *serial) advance() {
	if len(s.piece) > 0 {
		s.sendTo(min(int(s.Queue.Now().Sub(s.from)/s.rate.TimeOf(1)), len(s.piece)))
	}
}

func (s *serial) sendTo(end int) {
	if end <= s.sent {
		return
	}
	bits := s.piece[s.sent:end]
	s.mark(0, manifest.TDMCode, s.rate, s.timeOf(s.sent))
	s.channel.Send(s.timeOf(end), bits)
	if s.sent = end; !s.channel.Modulated {
		s.unmodulated = true
		return
	}
	s.bytes += int64(len(bits))
	if s.tap != nil {
		s.tap(s.timeOf(end), bits)
	}
}

// stop ends the piece under way, whole or not.
func (s *serial) stop() {
	s.timer.Stop()
	s.advance()
	if s.framed && len(s.piece) > 0 {
		if why := s.account(); s.rate == tdm.PlaybackRate {
			s.TapeSent(s.timeOf(len(s.piece)), why)
		}
	}
	s.piece = s.piece[:0]
}

// account returns why the frame is lost, if it is.
func (s *serial) account() trace.Rule {
	end, lost := s.timeOf(len(s.piece)), trace.Loss{Frames: 1, Bytes: int64(len(s.piece))}
	if s.sent < len(s.piece) {
		s.Journal.Lose(trace.FrameCut, s.modeLine, lost, "the mode changes in the middle of a TDM frame")
		return trace.FrameCut
	}
	f := s.link.unmodulated()
	if !s.unmodulated {
		f = s.verdict(s.from, end, s.rate, s.modeLine)
		if s.Journal.TDMFrame != nil {
			s.Journal.TDMFrame(end, s.piece)
		}
	}
	if f.Lost = lost; f.Rule != "" {
		s.report(f)
	}
	return f.Rule
}

// finish completes the frame under way.
func (s *serial) finish() {
	if s.framed {
		s.sendTo(len(s.piece))
	}
	s.stop()
}
