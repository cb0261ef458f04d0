package recording

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/sigmf"
)

func isWAV(r *bufio.Reader) bool {
	head, _ := r.Peek(12)
	return len(head) == 12 && string(head[8:]) == "WAVE" && startsWith(r, "RIFF", "RIFX", "RF64", "BW64")
}

// readWAV reads the chunks up to the samples, and returns those.
func (r *Recording) readWAV(in *bufio.Reader) (io.Reader, error) {
	var order binary.ByteOrder = binary.LittleEndian
	if startsWith(in, "RIFX") {
		order = binary.BigEndian
	}
	_, _ = in.Discard(12) // they have been seen
	var long int64        // the length of the samples in RF64
	for described := false; ; {
		var head [8]byte
		if _, err := io.ReadFull(in, head[:]); err != nil {
			return nil, errors.New("the WAV file ends before its samples begin")
		}
		name, size := string(head[:4]), int64(order.Uint32(head[4:]))
		if name == "data" {
			if !described {
				return nil, errors.New(`the WAV file has no "fmt " chunk before its samples`)
			}
			if long > 0 {
				size = long
			}
			return wavSamples(in, size, order), nil
		}
		var body [40]byte
		start, _ := in.Peek(int(min(size, int64(len(body)))))
		copy(body[:], start)
		field := func(i int) int { return int(order.Uint16(body[2*i:])) }
		switch name {
		case "fmt ":
			if err := r.describe(body[:], order); err != nil {
				return nil, err
			}
			described = true
		case "ds64":
			long = int64(order.Uint64(body[8:]))
		case "auxi": // of SpectraVue, HDSDR and SDRuno. It starts with the time, as Windows keeps one, unless it is XML.
			if year, month := field(0), field(1); 1970 < year && year < 2200 && 1 <= month && month <= 12 {
				r.Segments = []sigmf.Segment{{Time: time.Date(year, time.Month(month), field(3), field(4), field(5), field(6), field(7)*1e6, time.UTC)}}
			}
		}
		_, _ = io.CopyN(io.Discard, in, size) // an error comes again with the next read
		if size%2 == 1 && !isChunk(in, 0, order) {
			_, _ = in.Discard(1) // not every program pads
		}
	}
}

func (r *Recording) describe(chunk []byte, order binary.ByteOrder) error {
	const integers, floats, extensible = 1, 3, 0xFFFE
	encoding, channels, block := order.Uint16(chunk), int(order.Uint16(chunk[2:])), int(order.Uint16(chunk[12:]))
	if encoding == extensible {
		encoding = order.Uint16(chunk[24:])
	}
	if channels < 1 || channels > 2 {
		return fmt.Errorf("the WAV file has %d channels: one holds symbols, and two hold I and Q", channels)
	}
	t := sample.Type{Kind: sample.Signed, Bits: 8 * (block / channels), Complex: channels == 2, Reversed: order == binary.BigEndian}
	switch {
	case encoding == floats && (t.Bits == 32 || t.Bits == 64):
		t.Kind = sample.Float
	case encoding == integers && t.Bits == 8:
		t.Kind, t.Reversed = sample.Unsigned, false
	case encoding != integers || t.Bits == 0 || t.Bits > 32:
		return fmt.Errorf("the WAV file has encoding %d in %d bits: convert it to plain integers (PCM) or floats", encoding, t.Bits)
	}
	r.Type, r.Stated, r.SampleRate = t, true, float64(order.Uint32(chunk[4:]))
	return nil
}

var chunkName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9]{2}[A-Za-z0-9 ]`)

// isChunk reports whether a chunk starts so many bytes ahead.
func isChunk(in *bufio.Reader, ahead int, order binary.ByteOrder) bool {
	head, _ := in.Peek(ahead + 8)
	return len(head) == ahead+8 && chunkName.Match(head[ahead:]) && (order.Uint32(head[ahead+4:]) < 1<<24 || string(head[ahead:][:4]) == "data")
}

// wavSamples believes the length only if another chunk, or the file's end, comes there. A program that
// was stopped, wrote to a pipe or passed 4 GiB leaves a length of zero or any other that is too short.
func wavSamples(in *bufio.Reader, size int64, order binary.ByteOrder) io.Reader {
	ended := false
	check := readerFunc(func([]byte) (int, error) {
		rest, _ := in.Peek(2)
		ended = len(rest) < 2 || isChunk(in, 0, order) || isChunk(in, int(size%2), order)
		return 0, io.EOF
	})
	return io.MultiReader(io.LimitReader(in, size), check, readerFunc(func(p []byte) (int, error) {
		if ended {
			return 0, io.EOF
		}
		return in.Read(p)
	}))
}
