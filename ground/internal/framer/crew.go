package framer

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
)

// crew is one worker for each thread.
type crew []*worker

// worker holds what one thread needs. The Viterbi decoders are made on first use, since clean input needs none.
type worker struct {
	profile  frame.Profile
	window   *window
	coder    *frame.Coder
	mds, cds stage

	long  *feedback.Decoder
	short *viterbi.Decoder
	soft  []int8
	hard  []byte
}

func newCrew(p frame.Profile, threads int, coder *frame.Coder, w *window) (c crew, err error) {
	mds, err := conv.NewInverter(p.MDSCode())
	if err != nil {
		return nil, err
	}
	cds, err := conv.NewInverter(frame.CDSCode())
	if err != nil {
		return nil, err
	}
	for range threads {
		c = append(c, &worker{
			profile: p, window: w, coder: coder,
			mds: stage{inverter: mds, encoder: p.NewMDSEncoder()},
			cds: stage{inverter: cds, encoder: frame.NewCDSEncoder()},
		})
	}
	return c, nil
}

// each does jobs 0 to n−1, in no fixed order.
func (c crew) each(ctx context.Context, n int, job func(w *worker, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var taken atomic.Int64
	for _, w := range c[:min(n, len(c))] {
		group.Go(func() error {
			for i := int(taken.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				if err := job(w, i); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
