package convention

import (
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// settleUncoded settles on the plain form if the samples hold TDM without a code, as those of the low-rate channel do.
func (r *Reader) settleUncoded(raw []byte) bool {
	// A tape's bytes can look like soft symbols, so at the start they are tried as packed ones too.
	switch packed := r.form.Type == sample.Packed; {
	case (packed || r.symbols == 0 && !r.options.Stated) && framer.HoldsUncoded(raw):
		r.form.Type = sample.Packed
	case packed:
		return false
	default:
		r.floats = r.form.Append(r.floats[:0], raw)
		r.soft = new(symbol.Scaler).Append(r.soft[:0], r.floats)
		if !framer.HoldsUncoded(symbol.AppendPacked(nil, r.soft)) {
			return false
		}
	}
	r.settled, r.proven, r.doubt, r.head = true, true, nil, nil
	return true
}
