package sample

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryTypeReadsItsOwnBytes(t *testing.T) {
	for _, c := range []struct {
		name, bytes string
		want        []float32
	}{
		{"packed", "\xC1", []float32{1, 1, -1, -1, -1, -1, -1, 1}},
		{"ri8", "\x80\x7F", []float32{-128, 127}},
		{"ru8", "\x00\x80", []float32{-128, 0}},
		{"cu8", "\x00\xFF", []float32{-127.5, 127.5}},
		{"ri16_le", "\x01\x80\x02", []float32{-32767}},
		{"ci16_be", "\x01\x80\xFF\xFE", []float32{384, -2}},
		{"ru16_le", "\x01\x80", []float32{1}},
		{"ru16_be", "\x7F\xFF", []float32{-1}},
		{"s24", "\xFE\xFF\xFF", []float32{-2}},
		{"ri32_le", "\x00\x00\x00\x80", []float32{-1 << 31}},
		{"ri32_be", "\x00\x00\x01\x00", []float32{256}},
		{"ru32_le", "\x05\x00\x00\x80", []float32{5}},
		{"cu32_be", "\x7F\xFF\xFF\xFF", []float32{-0.5}},
		{"rf32_le", "\x00\x00\xC0\xBF", []float32{-1.5}},
		{"cf32_be", "\x3F\xC0\x00\x00", []float32{1.5}},
		{"rf64_le", "\x00\x00\x00\x00\x00\x00\x04\x40", []float32{2.5}},
		{"rf64_be", "\xC0\x04\x00\x00\x00\x00\x00\x00", []float32{-2.5}},
	} {
		kind, err := Parse(c.name)
		require.NoError(t, err)
		assert.Equal(t, c.want, kind.Append(nil, []byte(c.bytes)), c.name)
		again, err := Parse(kind.String())
		require.NoError(t, err)
		assert.Equal(t, kind, again)
	}
}

func TestUsualExtensionsNameTheirTypes(t *testing.T) {
	for path, want := range map[string]string{
		"symbols.bin": "packed", "A.SOFT": "i8", "a.s16": "i16", "a.s16be": "i16_be", "a.f64": "f64", "a.cfile": "cf32",
		"a.iq": "cf32", "a.cu8": "cu8", "a.cs8": "ci8", "a.cs16": "ci16", "a.sc16": "ci16", "a.fc32": "cf32",
	} {
		got, ok := OfPath(path)
		assert.True(t, ok, path)
		assert.Equal(t, want, got.String())
	}
	for _, path := range []string{"a.dat", "a.f16", "u8"} {
		_, ok := OfPath(path)
		assert.False(t, ok, path)
	}
}
