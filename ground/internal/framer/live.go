package framer

import (
	"context"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
)

// keepUp does what the symbols so far allow. It waits at each marker until the frame
// is whole, since a part of one could pass for TDM, and it follows TDM closely.
func (r *framer) keepUp(ctx context.Context) error {
	end := r.window.end
	if err := r.followClean(end - frame.Symbols + 1); err != nil {
		return err
	}
	if held := r.sequence.held; held != nil && held.standing == plausible && end-held.end.at > frame.Symbols/2 {
		if err := r.sequence.release(false); err != nil {
			return err
		}
	}
	limit, from := end-lookAhead, r.next.at
	inTDM, err := r.tdm.running(ctx, from, end)
	if err != nil || limit <= from && inTDM < 0 {
		return err
	}
	to := end - feedback.MarkerSymbols
	ms, err := r.findMarks(ctx, from-slack, max(to, from))
	if err == nil && limit > from {
		err = r.takeFrames(ctx, ms, limit)
	}
	if err != nil || r.next.at != from {
		return err
	}
	ahead := ms.between(max(limit, from), to)
	if inTDM >= 0 {
		ahead = ahead.between(inTDM, to).sure()
	}
	if len(ahead) > 0 {
		to = ahead[0].at
	}
	return r.between(ctx, ms, gap{from: from, to: to, open: true}, nil)
}

// running returns a symbol from which on the stream is known to be TDM, or −1.
func (t *tdmReader) running(ctx context.Context, from, end int64) (int64, error) {
	const recent = 4096 + 1024 // a block of the source, and a header that straddles two
	if from > 0 && from == t.tdmEnd {
		return from, nil
	}
	from = max(from, end-recent)
	locks, err := t.locks(ctx, from, end-(end-from)%tdmByteSymbols)
	for _, l := range locks {
		if headers := newContent(l, false).headers; len(headers) > 0 {
			return headers[0].at, nil
		}
	}
	return -1, err
}
