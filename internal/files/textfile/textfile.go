// Package textfile reads text as people save it: with or without a byte-order
// mark, in UTF-8, UTF-16 or Windows-1252, and with any line ending.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEndings = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with "\n" line endings and no byte-order mark.
// Bytes that are neither UTF-16 nor valid UTF-8 are taken as Windows-1252, if they look like it.
func Decode(data []byte) (string, error) {
	text, err := toUTF8(data)
	if err != nil {
		return "", err
	}
	// Marks double up when a tool saves a marked file again, and DOS ends a file with Ctrl-Z.
	text = strings.TrimSuffix(strings.TrimLeft(text, "\uFEFF"), "\x1A")
	text = lineEndings.Replace(text)
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", fmt.Errorf("not a text file: line %d holds a zero byte", 1+strings.Count(text[:i], "\n"))
	}
	return text, nil
}

func toUTF8(data []byte) (string, error) {
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case marked("\xFF\xFE\x00\x00"), marked("\x00\x00\xFE\xFF"):
		return "", errors.New("the text is UTF-32; save it as UTF-8")
	case marked("\xFF\xFE"):
		return fromUTF16(data, binary.LittleEndian)
	case marked("\xFE\xFF"):
		return fromUTF16(data, binary.BigEndian)
	}
	if order := unmarkedUTF16(data); order != nil {
		return fromUTF16(data, order)
	}
	if utf8.Valid(data) {
		return string(data), nil
	}
	return fromCodePage(data)
}

// unmarkedUTF16 recognises mostly Latin text by the zero in every other byte.
func unmarkedUTF16(data []byte) binary.ByteOrder {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(data)/4 && zeros[0] <= zeros[1]/8:
		return binary.LittleEndian
	case zeros[0] > len(data)/4 && zeros[1] <= zeros[0]/8:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%2 != 0 {
		return "", errors.New("the text is UTF-16, but ends in half a character")
	}
	text := make([]byte, 0, len(data)/2)
	for i := 0; i < len(data); i += 2 {
		r := rune(order.Uint16(data[i:]))
		if utf16.IsSurrogate(r) {
			var low rune
			if i += 2; i < len(data) {
				low = rune(order.Uint16(data[i:]))
			}
			if r = utf16.DecodeRune(r, low); r == unicode.ReplacementChar {
				return "", fmt.Errorf("the text is UTF-16, but has a broken character at byte %d", i-2)
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return string(text), nil
}

// Read reads and decodes a text file of at most limit bytes. Its errors start with the path.
func Read(path string, limit int64) (string, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return "", err
	}
	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadBytes reads a file of at most limit bytes. Its errors start with the path.
func ReadBytes(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	defer f.Close()
	data, err := ReadAll(f, limit)
	if err != nil {
		return nil, named(path, err)
	}
	return data, nil
}

// ReadAll reads r to its end, and gives up as soon as it has more than limit bytes.
func ReadAll(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err == nil && int64(len(data)) > limit {
		return nil, fmt.Errorf("larger than the limit of %s", size(limit))
	}
	return data, err
}

func named(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func size(n int64) string {
	if n >= 1<<20 && n%(1<<20) == 0 {
		return fmt.Sprintf("%d MiB", n>>20)
	}
	return fmt.Sprintf("%d bytes", n)
}
