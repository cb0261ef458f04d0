package sigmf

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gllcds/gllcds/internal/files/symbol"
)

// maxMetadata bounds what is read before the global object and the captures are in hand.
// Annotations that follow them, as ours do, are not read at all.
const maxMetadata = 64 << 20

// Recording is a recording with one sample for each symbol.
type Recording struct {
	Data   string // the path of its samples
	Format symbol.Format
}

var symbolFormats = map[Datatype]symbol.Format{
	Real: symbol.F32, "ri8": symbol.I8, "ri8_le": symbol.I8, "ru8": symbol.U8, "ru8_le": symbol.U8,
}

// Open reads the metadata of the recording of symbols that path names, as Names takes it.
func Open(path string) (Recording, error) {
	data, meta := Names(path)
	f, err := os.Open(meta)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(path); err == nil && strings.EqualFold(filepath.Ext(path), archiveSuffix) {
			return Recording{}, fmt.Errorf("%s is a SigMF archive: unpack it with tar, and name the %s file inside", path, metaSuffix)
		}
		return Recording{}, fmt.Errorf("%s: the SigMF metadata, %s, is missing", path, meta)
	}
	if err != nil {
		return Recording{}, err
	}
	defer f.Close()
	r, err := parse(f)
	if err != nil {
		return Recording{}, fmt.Errorf("%s: %w", meta, err)
	}
	if r.Data != "" {
		data = filepath.Join(filepath.Dir(meta), r.Data)
	}
	r.Data = data
	return r, nil
}

// layout is what the metadata says of how the samples lie in their file.
type layout struct {
	global *struct {
		Datatype     Datatype `json:"core:datatype"`
		Dataset      string   `json:"core:dataset"`
		Channels     float64  `json:"core:num_channels"`
		Trailer      float64  `json:"core:trailing_bytes"`
		MetadataOnly bool     `json:"core:metadata_only"`
	}
	captures []segment
}

type segment struct {
	Header float64 `json:"core:header_bytes"`
}

func (l *layout) read(r io.Reader) error {
	d := json.NewDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if first, err := d.Token(); err != nil || first != json.Delim('{') {
		return errors.New("it is not a JSON object")
	}
	for (l.global == nil || l.captures == nil) && d.More() {
		key, err := d.Token()
		switch {
		case err != nil:
		case key == "global":
			err = d.Decode(&l.global)
		case key == "captures":
			err = d.Decode(&l.captures)
		default:
			err = d.Decode(new(json.RawMessage))
		}
		if err != nil {
			return fmt.Errorf("near byte %d: %w", d.InputOffset(), err)
		}
	}
	if l.global == nil || l.global.Datatype == "" {
		return errors.New(`it has no "global" object with a "core:datatype"`)
	}
	return nil
}

// parse leaves Data empty unless the metadata names the file.
func parse(r io.Reader) (Recording, error) {
	var l layout
	limited := &io.LimitedReader{R: r, N: maxMetadata}
	if err := l.read(limited); limited.N == 0 {
		return Recording{}, fmt.Errorf(`"global" and "captures" do not end within the limit of %d MiB`, maxMetadata>>20)
	} else if err != nil {
		return Recording{}, fmt.Errorf("not SigMF metadata: %w", err)
	}
	g := l.global
	format, known := symbolFormats[g.Datatype]
	var err error
	switch {
	case strings.HasPrefix(string(g.Datatype), "c"):
		err = fmt.Errorf("this is a recording of IQ samples (%q), not of symbols: demodulate it first", g.Datatype)
	case !known:
		err = fmt.Errorf("the datatype %q is not supported: symbols must be rf32_le, ri8 or ru8", g.Datatype)
	case g.MetadataOnly:
		err = errors.New("the recording comes without its samples (core:metadata_only)")
	case g.Channels > 1:
		err = fmt.Errorf("the recording has %g channels, and symbols must have one", g.Channels)
	case g.Trailer != 0 || slices.ContainsFunc(l.captures, func(s segment) bool { return s.Header != 0 }):
		err = errors.New("samples with headers or a trailer (core:header_bytes, core:trailing_bytes) are not supported")
	case strings.ContainsAny(g.Dataset, `/\:`) || g.Dataset == "..":
		err = fmt.Errorf("core:dataset must name a file in the same folder, not %q", g.Dataset)
	}
	return Recording{g.Dataset, format}, err
}
