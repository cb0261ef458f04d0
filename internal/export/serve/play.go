package serve

import (
	"context"
	"errors"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// knobs is what the reader may turn while the downlink plays.
type knobs struct {
	Speed float64 `json:"speed"` // times real time; 0 pauses
	EbN0  float64 `json:"ebn0"`  // in dB
	From  tick    `json:"from"`  // where to start
}

func readKnobs(r *http.Request) (*knobs, error) {
	k, err := decode[knobs](r)
	if err == nil && (k.Speed < 0 || k.Speed > 1e9 || k.EbN0 < -20 || k.EbN0 > 40) {
		err = errors.New("speed must be from 0 to 1e9, and ebn0 from -20 to 40")
	}
	return &k, err
}

// player flies a run again, in time with the clock on the wall.
type player struct {
	knobs atomic.Pointer[knobs]
	stop  context.CancelFunc
}

const (
	// newsPeriod is how often the page hears what has arrived.
	newsPeriod = 80 * time.Millisecond
	// A step of the spacecraft lasts stepPeriod on the wall, and no more than longestStep on board.
	stepPeriod  = 20 * time.Millisecond
	longestStep = 10 * sclk.Minute
)

func (s *session) tune(_ http.ResponseWriter, r *http.Request) error {
	k, err := readKnobs(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil && s.player != nil {
		s.player.knobs.Store(k)
	}
	return err
}

// play answers with news of the ground until the run ends, the page hangs up or another play starts.
func (s *session) play(w http.ResponseWriter, r *http.Request) error {
	k, err := readKnobs(r)
	if err != nil {
		return err
	}
	latest, err := s.latest()
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	p := &player{stop: stop}
	p.knobs.Store(k)
	s.update(func() {
		if s.player != nil {
			s.player.stop()
		}
		s.player = p
	})

	station, done := newStation(latest.flown), make(chan error, 1)
	go func() { done <- p.fly(ctx, latest.flown, station) }()
	ticker := time.NewTicker(newsPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if send(w, station.news()) != nil {
				stop()
			}
		case err := <-done:
			last := station.news()
			if last.Ended = err == nil; err != nil && ctx.Err() == nil {
				last.Error = err.Error()
			}
			return send(w, last)
		}
	}
}

// fly joins the spacecraft to the station by nothing but soft symbols.
func (p *player) fly(ctx context.Context, f *flown, s *station) error {
	group, ctx := errgroup.WithContext(ctx)
	received, sent := io.Pipe()
	group.Go(func() error {
		defer received.Close()
		return receive(ctx, received, f.scenario.Spacecraft.Profile, s)
	})
	group.Go(func() error {
		defer sent.Close()
		return p.transmit(ctx, f, s, sent)
	})
	err := group.Wait()
	if err == nil {
		s.finish()
	}
	return err
}

func (p *player) transmit(ctx context.Context, f *flown, s *station, out io.Writer) error {
	var packed []byte
	first, on := int64(0), false // the number of packed's first symbol, and whether the station has begun to listen
	run, err := sim.New(f.scenario, sim.Options{Library: f.library, Observers: []trace.Observer{{Symbols: func(_ sclk.Time, piece []byte) {
		if on {
			packed = append(packed, piece...)
		} else {
			first += 8 * int64(len(piece))
		}
	}}}})
	if err != nil {
		return err
	}
	if err := run.RunUntil(ctx, f.time(p.knobs.Load().From)); err != nil {
		return err
	}
	on = true
	air := newAir(f)
	s.begin(first)
	for ended := false; !ended; {
		k, next := p.knobs.Load(), time.After(stepPeriod)
		for left := sclk.Duration(k.Speed * stepPeriod.Seconds() * float64(sclk.Second)); left > 0 && !ended && k == p.knobs.Load(); left -= longestStep {
			err := run.RunUntil(ctx, min(run.Now().Add(min(left, longestStep)), f.scenario.End()))
			if ended = run.Now() == f.scenario.End(); ended && err == nil {
				_, err = run.Finish(ctx)
			}
			if err == nil {
				err = air.carry(out, first, packed, k.EbN0)
			}
			if err != nil {
				return err
			}
			first, packed = first+8*int64(len(packed)), packed[:0]
			s.advance(run.Now(), first, k.EbN0)
		}
		select {
		case <-next:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
