package recording

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// Limits that keep a small file from taking much memory. The strongest presets of xz and zstd need 64 and 128 MiB.
const (
	maxWindow = 128 << 20
	maxDepth  = 4 // of compression within compression, and of archives within archives
)

type compression struct {
	name, extension string
	magic           []string
	open            func(*bufio.Reader) (io.ReadCloser, error)
}

var compressions = []compression{
	{"gzip", ".gz", []string{"\x1F\x8B\x08"}, func(r *bufio.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }},
	{"zstd", ".zst", []string{"\x28\xB5\x2F\xFD", "\x50\x2A\x4D\x18"}, openZstd}, // pzstd starts with a frame to skip
	{"xz", ".xz", []string{"\xFD7zXZ\x00"}, openXZ},
	{"bzip2", ".bz2", strings.Fields("BZh11AY& BZh21AY& BZh31AY& BZh41AY& BZh51AY& BZh61AY& BZh71AY& BZh81AY& BZh91AY&"), func(r *bufio.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }},
}

func openZstd(r *bufio.Reader) (io.ReadCloser, error) {
	d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
	if err != nil {
		return nil, err
	}
	return d.IOReadCloser(), nil
}

func openXZ(r *bufio.Reader) (io.ReadCloser, error) {
	// The library takes a window of any size, so look at the first block's: it follows the number and length of the LZMA2 filter.
	head, _ := r.Peek(40)
	if _, rest, ok := bytes.Cut(head[min(len(head), 14):], []byte{0x21, 0x01}); ok && len(rest) > 0 && rest[0] <= 40 {
		if window := int64(2|rest[0]&1) << (rest[0]/2 + 11); window > maxWindow {
			return nil, fmt.Errorf("its window of %d MiB is above the limit of %d: unpack it with xz", window>>20, maxWindow>>20)
		}
	}
	d, err := xz.NewReader(r)
	return io.NopCloser(d), err
}

// bare returns a name without the extensions of compression.
func bare(name string) string {
	extension := filepath.Ext(name)
	if strings.EqualFold(extension, ".zstd") || slices.ContainsFunc(compressions, func(c compression) bool { return strings.EqualFold(c.extension, extension) }) {
		return bare(strings.TrimSuffix(name, extension))
	}
	return name
}

// startsWith waits for no more bytes than the prefix has.
func startsWith(r *bufio.Reader, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool {
		head, _ := r.Peek(len(prefix)) // an error comes again with the next read
		return string(head) == prefix
	})
}

// sticky repeats the error that ended a stream, which a bufio.Reader gives only once.
type sticky struct {
	in  io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, _ error) {
	if s.err == nil {
		n, s.err = s.in.Read(p)
	}
	return n, s.err
}

// unpack undoes any compression, which it knows by the first bytes.
func unpack(name string, in io.ReadCloser) (*Stream, error) {
	s := &Stream{closers: []io.Closer{in}}
	var r io.Reader = in
	if m, ok := in.(member); ok {
		r = salvage{m, "archive", s}
	}
	for range maxDepth + 1 {
		s.Reader = bufio.NewReader(&sticky{in: r})
		i := slices.IndexFunc(compressions, func(c compression) bool { return startsWith(s.Reader, c.magic...) })
		if i < 0 {
			return s, nil
		}
		inner, err := compressions[i].open(s.Reader)
		if err != nil {
			return nil, errors.Join(fmt.Errorf("%s cannot be read as %s: %w", name, compressions[i].name, err), s.Close())
		}
		r, s.closers = salvage{inner, compressions[i].name + " stream", s}, append(s.closers, inner)
	}
	return nil, errors.Join(fmt.Errorf("%s is compressed more than %d times over", name, maxDepth), s.Close())
}

// salvage ends a stream where it is damaged, so that what came before is not lost.
type salvage struct {
	in     io.Reader
	what   string
	stream *Stream
}

func (s salvage) Read(p []byte) (int, error) {
	n, err := s.in.Read(p)
	if _, fromDisk := errors.AsType[*fs.PathError](err); err == nil || fromDisk || errors.Is(err, io.EOF) || errors.Is(err, errSecondMember) ||
		errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return n, err
	}
	if s.stream.Damage == nil {
		s.stream.Damage = fmt.Errorf("the %s is damaged or cut short (%w)", s.what, err)
	}
	return n, io.EOF
}
