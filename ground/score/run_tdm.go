package score

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/validate/sent"
)

// tdmFiles are those of a run that hold TDM.
var tdmFiles = []string{layer.TDM.File(), manifest.LowRateFile, "ehr.bin", "tape.bin"}

// tdmTruth indexes the named file. Without a name that is the high-rate channel's,
// unless the low-rate channel is the one that went through the log's channel, or the only one with TDM.
func (r *run) tdmTruth(ctx context.Context, s sent.Source, name string, log *channel.Log) (_ *Truth, err error) {
	files := r.manifest.Files
	if low := files[manifest.LowRateFile]; name == "" {
		high, listed := files[layer.TDM.File()]
		if name = layer.TDM.File(); low.Bytes > 0 && (listed && high.Bytes == 0 || log != nil && r.owns(log, manifest.LowRateFile, 8*low.Bytes) == nil) {
			name = manifest.LowRateFile
		}
	}
	if !slices.Contains(tdmFiles, name) {
		return nil, fmt.Errorf("%s holds no TDM: name the run's folder, or its %s", filepath.Join(r.dir, name), phrase.Or(tdmFiles))
	}
	if s.Units, err = r.file(name); err != nil {
		return nil, err
	}
	input, symbols, code := name, 8*files[name].Bytes, channel.NoCode
	firstSymbols, perByte := []int64{0}, int64(8)
	if s.Breaks = []int64{0}; name == layer.TDM.File() {
		code = channel.TDMCode
		input, symbols, perByte = layer.Symbols.File(), r.manifest.Totals.Symbols, 8*manifest.TDMCode.SymbolsPerBit()
		s.Breaks, firstSymbols = r.tdmStretches(perByte)
	}
	if log != nil {
		if err := r.owns(log, input, symbols); err != nil {
			return nil, err
		}
	}
	t, err := newTruth(ctx, s)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(r.dir, name), err)
	}
	for i := 0; log != nil && i < len(t.units); i++ {
		at := t.units[i].offset
		stretch, _ := slices.BinarySearch(s.Breaks, at+1)
		first := firstSymbols[stretch-1] + perByte*(at-s.Breaks[stretch-1])
		followed := i+1 < len(t.units) && !t.precedesGap(index(i))
		t.excuse(i, log.JudgeTDM(first, first+perByte*int64(t.size(index(i))), code, followed))
	}
	return t, nil
}

// tdmStretches returns where each stretch of TDM starts, in tdm.bin and among the symbols. The first is at 0 in both.
func (r *run) tdmStretches(perByte int64) (offsets, firstSymbols []int64) {
	offsets, firstSymbols = []int64{0}, []int64{0}
	var offset int64
	for i, s := range r.manifest.Stretches {
		if s.Code != manifest.TDMCode {
			continue
		}
		offsets, firstSymbols = append(offsets, offset), append(firstSymbols, s.FirstSymbol)
		if i+1 < len(r.manifest.Stretches) {
			offset += (r.manifest.Stretches[i+1].FirstSymbol - s.FirstSymbol) / perByte
		}
	}
	return offsets, firstSymbols
}
