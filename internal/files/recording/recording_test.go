package recording

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

type opened struct {
	*Recording
	samples string
	damage  error
}

// read reads all the recordings of a path or, given contents, of a pipe.
func read(path string, contents io.Reader) (all []opened, err error) {
	s, _ := NewSet(context.Background(), "")
	defer s.Close()
	if contents != nil {
		err = s.AddPipe(path, contents)
	} else {
		err = s.AddPath(path)
	}
	for _, r := range s.Recordings {
		in, err := r.Open()
		if err != nil {
			return nil, err
		}
		defer in.Close()
		samples, err := io.ReadAll(io.LimitReader(in, 1<<22))
		if err != nil {
			return nil, err
		}
		all = append(all, opened{r, string(samples), in.Damage})
	}
	return all, err
}

func readOne(t *testing.T, path string, contents io.Reader) opened {
	t.Helper()
	all, err := read(path, contents)
	require.NoError(t, err, path)
	require.Len(t, all, 1, path)
	return all[0]
}

func write(t *testing.T, name, contents string) {
	t.Helper()
	require.NoError(t, os.WriteFile(name, []byte(contents), 0o666))
}

func noise(n int) string {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}

func chunk(name string, size uint32, body string) string {
	return name + string(binary.LittleEndian.AppendUint32(nil, size)) + body
}

const (
	riff = "RIFF\x00\x00\x00\x00WAVE"
	// Two channels of 16 bits at 96 kHz.
	stereo = "fmt \x10\x00\x00\x00\x01\x00\x02\x00\x00\x77\x01\x00\x00\xDC\x05\x00\x04\x00\x10\x00"
	meta   = `{"global": {"core:datatype": "ri16_le"}}`
)

func TestAWAVFilesLengthIsBelievedOnlyIfAChunkFollows(t *testing.T) {
	samples, list := noise(400), chunk("LIST", 4, "INFO")
	for name, file := range map[string]string{
		"plain":          riff + stereo + chunk("data", 400, samples),
		"extra chunks":   riff + chunk("JUNK", 3, "abc\x00") + stereo + list + chunk("data", 400, samples) + list,
		"no padding":     riff + chunk("note", 3, "abc") + stereo + chunk("data", 400, samples),
		"length of zero": riff + stereo + chunk("data", 0, samples),
		"stale length":   riff + stereo + chunk("data", 100, samples),
		"endless":        riff + stereo + chunk("data", 1<<32-1, samples),
		"RF64": "RF64\xFF\xFF\xFF\xFFWAVE" + chunk("ds64", 28, "\x00\x00\x00\x00\x00\x00\x00\x00\x90\x01"+strings.Repeat("\x00", 18)) +
			stereo + chunk("data", 1<<32-1, samples) + list,
	} {
		got := readOne(t, name, strings.NewReader(file))
		assert.Equal(t, samples, got.samples, name)
		assert.Equal(t, "ci16", got.Type.String(), name)
		assert.Equal(t, 96_000.0, got.SampleRate, name)
	}
}

func TestWhatCannotBeOpenedSaysWhy(t *testing.T) {
	for want, file := range map[string]string{
		"ends before its samples":    riff + stereo,
		`no "fmt " chunk`:            riff + chunk("data", 0, ""),
		"has 3 channels":             riff + strings.Replace(stereo, "\x02", "\x03", 1),
		"encoding 6 in 16 bits":      riff + strings.Replace(stereo, "\x01", "\x06", 1),
		"window of 1024 MiB":         "\xFD7zXZ\x00\x00\x04\xE6\xD6\xB4\x46\x02\x00\x21\x01\x24\x00\x00\x00",
		"more than 4 times":          zipped(zipped(zipped(zipped(zipped("a"))))),
		"holds no recording":         tarOf("notes.txt", "a"),
		"only the first recording":   tarOf("a.f32", "1234", "b.f32", "5678"),
		"a.sigmf-meta: not SigMF me": tarOf("a.sigmf-meta", "[]"),
	} {
		_, err := read("pipe", strings.NewReader(file))
		assert.ErrorContains(t, err, want)
	}
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func tarOf(namesAndContents ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i := 0; i < len(namesAndContents); i += 2 {
		_ = w.WriteHeader(&tar.Header{Name: namesAndContents[i], Size: int64(len(namesAndContents[i+1]))})
		_, _ = io.WriteString(w, namesAndContents[i+1])
	}
	_ = w.Close()
	return out.String()
}

func zipOf(method uint16, namesAndContents ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(namesAndContents); i += 2 {
		f, _ := w.CreateHeader(&zip.FileHeader{Name: namesAndContents[i], Method: method})
		_, _ = io.WriteString(f, namesAndContents[i+1])
	}
	_ = w.Close()
	return out.String()
}

func TestWhatTheCompressorsOwnProgramsWriteIsRead(t *testing.T) {
	t.Chdir(t.TempDir())
	samples := noise(100_000)
	write(t, "a.s16", samples)
	for name, command := range map[string]string{
		"a.s16.gz": "gzip -c a.s16", "a.s16.zst": "zstd -c --long=27 a.s16", "a.s16.xz": "xz -1 -c a.s16", "a.s16.bz2": "bzip2 -5 -c a.s16",
		"a.zip": "zip -q - a.s16", "a.tar": "tar cf - a.s16", "a.tgz": "tar czf - a.s16",
	} {
		t.Run(name, func(t *testing.T) {
			words := strings.Fields(command)
			packed, err := exec.CommandContext(t.Context(), testenv.Tool(t, words[0]), words[1:]...).Output()
			require.NoError(t, err)
			write(t, name, string(packed))
			for _, pipe := range []io.Reader{nil, bytes.NewReader(packed)} {
				got := readOne(t, name, pipe)
				assert.Equal(t, "i16", got.Type.String())
				assert.True(t, samples == got.samples) //nolint:testifylint // Equal would print them whole
				assert.NoError(t, got.damage)
			}
		})
	}
}

func TestWhatSoxWritesIsRead(t *testing.T) {
	t.Chdir(t.TempDir())
	sox := testenv.Tool(t, "sox")
	write(t, "a.s8", "\x40\xC0\x20\x00")
	for flags, want := range map[string]string{
		"-b 8 -e unsigned": "cu8", "-b 16": "ci16", "-b 16 -B": "ci16_be", "-b 24": "ci24", "-b 32": "ci32", "-b 32 -e float": "cf32", "-b 64 -e float": "cf64",
	} {
		require.NoError(t, exec.CommandContext(t.Context(), sox, strings.Fields("-D -r 48000 -c 2 a.s8 "+flags+" a.wav")...).Run())
		got := readOne(t, "a.wav", nil)
		require.Equal(t, want, got.Type.String())
		values := got.Type.Append(nil, []byte(got.samples))
		require.Len(t, values, 4, flags)
		for i, share := range []float32{1, -1, 0.5, 0} {
			assert.InDelta(t, share, values[i]/values[0], 0.02, flags)
		}
	}
}

func TestASigMFRecordingOpensByAnyOfItsNames(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "pass.1.sigmf-meta", meta)
	write(t, "pass.1.sigmf-data.gz", zipped("1234"))
	write(t, "other.sigmf-meta", `{"global": {"core:datatype": "ri16_le", "core:dataset": "x.dat"}, "captures": [{"core:header_bytes": 2}]}`)
	write(t, "x.dat", "--1234")
	for _, name := range []string{"pass.1.sigmf", "pass.1.sigmf-meta", "pass.1.sigmf-data", "pass.1.sigmf-data.gz", "other.sigmf-meta"} {
		got := readOne(t, name, nil)
		assert.Equal(t, "1234", got.samples, name)
		assert.Equal(t, "i16", got.Type.String(), name)
	}
	_, err := read("absent.sigmf-data", nil)
	assert.ErrorContains(t, err, "absent.sigmf-meta, is missing")
}

func TestFoldersAndArchivesGiveTheirRecordingsAndNothingElse(t *testing.T) {
	t.Chdir(t.TempDir())
	files := []string{"a.sigmf-data", "1234", "a.sigmf-meta", meta, "._a.sigmf-meta", "x", "a.log.json", "{}", "b.f32.gz", zipped("5678"), "frames.bin", "x", "make.py", "x"}
	require.NoError(t, os.Mkdir("folder", 0o777))
	for i := 0; i < len(files); i += 2 {
		write(t, "folder/"+files[i], files[i+1])
	}
	write(t, "all.sigmf.gz", zipped(tarOf(files...)))
	write(t, "stored.zip", zipOf(zip.Store, files...))
	write(t, "nested.tar", tarOf("inner.zip", zipOf(zip.Deflate, files...)))
	for _, path := range []string{"folder", "all.sigmf.gz", "stored.zip", "nested.tar"} {
		all, err := read(path, nil)
		require.NoError(t, err, path)
		var got []string
		for _, r := range all {
			got = append(got, r.Type.String()+" "+r.samples)
		}
		assert.Equal(t, []string{"i16 1234", "f32 5678"}, got, path)
	}
}

func TestACompressedFileThatIsCutShortGivesWhatItHas(t *testing.T) {
	t.Chdir(t.TempDir())
	samples := noise(200_000)
	for _, packed := range []string{zipped(samples), zipped(tarOf("a.u8", samples)), zipOf(zip.Deflate, "a.u8", samples)} {
		write(t, "cut", packed[:150_000])
		got := readOne(t, "cut", nil)
		assert.Greater(t, len(got.samples), 100_000)
		assert.True(t, strings.HasPrefix(samples, got.samples))
		assert.ErrorContains(t, got.damage, "cut short")
	}
}

func TestAStreamThatExpandsWithoutEndTakesNoMemory(t *testing.T) {
	member := zipped(string(make([]byte, 1<<20)))
	s, _ := NewSet(context.Background(), "")
	rest := strings.NewReader("")
	require.NoError(t, s.AddPipe("endless", readerFunc(func(p []byte) (int, error) {
		if rest.Len() == 0 {
			rest.Reset(member)
		}
		return rest.Read(p)
	})))
	in, err := s.Recordings[0].Open()
	require.NoError(t, err)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err = io.CopyN(io.Discard, in, 200<<20)
	require.NoError(t, err)
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(4<<20))
}

func TestAnInterruptIsNotTakenForDamage(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s, _ := NewSet(ctx, "")
	require.NoError(t, s.AddPipe("pipe", strings.NewReader(zipped(noise(1<<20)))))
	in, err := s.Recordings[0].Open()
	require.NoError(t, err)
	cancel()
	_, err = io.Copy(io.Discard, in)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestDatesComeFromMetadataHeadersAndNames(t *testing.T) {
	start := time.Date(1997, 2, 20, 19, 0, 0, 0, time.UTC)
	auxi := chunk("auxi", 16, "\xCD\x07\x02\x00\x04\x00\x14\x00\x13\x00\x00\x00\x00\x00\x00\x00")
	for name, file := range map[string]string{
		"a.wav": riff + stereo + auxi + chunk("data", 0, ""),
		"SDRSharp_19970220_190000Z_2295000000Hz_IQ.wav": riff + stereo + chunk("data", 0, ""),
		"gqrx_19970220_190000_2295000000_96000_fc.raw":  "",
	} {
		got := readOne(t, name, strings.NewReader(file))
		assert.Equal(t, start.Add(1500*time.Millisecond), got.TimeOf(144_000), name)
		assert.True(t, got.Type.Complex, name)
	}
	r := Recording{Metadata: sigmf.Metadata{Segments: []sigmf.Segment{{}, {Start: 640, Time: start, SymbolRate: 640}, {Start: 1280, Time: start.Add(time.Hour), SymbolRate: 32}}}}
	for at, want := range map[float64]time.Duration{0: -time.Second, 960: time.Second / 2, 1344: time.Hour + 2*time.Second} {
		assert.Equal(t, start.Add(want), r.TimeOf(at))
	}
	assert.Zero(t, readOne(t, "a.f32", strings.NewReader("")).TimeOf(0))
}

func FuzzPipe(f *testing.F) {
	wav := riff + stereo + chunk("data", 4, "1234")
	for _, seed := range []string{wav, zipped(wav), zipOf(zip.Store, "a.wav", wav), tarOf("a.sigmf-meta", meta, "a.sigmf-data", "12")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		all, err := read("pipe", strings.NewReader(file))
		if err != nil {
			require.NotEmpty(t, err.Error())
		} else if r := all[0]; r.Stated {
			require.Len(t, r.Type.Append(nil, []byte(r.samples)), 8*len(r.samples)/r.Type.Bits)
		}
	})
}
