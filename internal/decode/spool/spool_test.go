package spool

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func useFolder(t *testing.T, dir string) {
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
}

func TestAnyPartComesBackFromBoundedMemoryAndNoFileStays(t *testing.T) {
	dir := t.TempDir()
	useFolder(t, dir)
	want := make([]byte, 3*memory+12345)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	var s Spool
	for piece := range slices.Chunk(want, 1000) {
		require.NoError(t, s.Append(piece))
	}
	require.Less(t, len(s.recent), memory)
	require.EqualValues(t, len(want), s.Len())

	for _, from := range []int64{0, 7, s.onDisk - 1, s.onDisk, s.onDisk + 1, s.Len()} {
		got, err := io.ReadAll(io.NewSectionReader(&s, from, s.Len()))
		require.NoError(t, err)
		require.True(t, slices.Equal(want[from:], got), "from %d", from)
	}
	s.Discard()
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestOnlyALongStreamNeedsATemporaryFolder(t *testing.T) {
	useFolder(t, filepath.Join(t.TempDir(), "absent"))
	var s Spool
	require.NoError(t, s.Append(make([]byte, memory-1)))
	require.ErrorContains(t, s.Append([]byte{0}), "TMPDIR")
}
