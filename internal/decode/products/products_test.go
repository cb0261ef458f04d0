package products

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"path"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/packer"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/libfec"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// folder is the files of a Writer, in memory.
type folder map[string]*bytes.Buffer

type unclosed struct{ io.Writer }

func (unclosed) Close() error { return nil }

func (f folder) create(name string) (io.WriteCloser, error) {
	f[name] = new(bytes.Buffer)
	return unclosed{f[name]}, nil
}

func (f folder) names() []string { return slices.Sorted(maps.Keys(f)) }

func decode(tb testing.TB, frames []trace.Frame, tdm []byte, m *manifest.Manifest, only ...Part) (folder, Summary) {
	tb.Helper()
	files := folder{}
	w := New(files.create, m, only...)
	defer w.Discard()
	for _, f := range frames {
		require.NoError(tb, w.AddFrame(f.Bytes))
	}
	for piece := range slices.Chunk(tdm, 1000) {
		require.NoError(tb, w.AddTDM(piece))
	}
	summary, err := w.Close(tb.Context())
	require.NoError(tb, err)
	return files, summary
}

func TestEveryPacketTypeGivesItsProducts(t *testing.T) {
	run := testrun.Example(t, "all-packets")
	files, summary := decode(t, run.Frames, nil, run.Manifest)
	assert.Empty(t, summary.Warnings)
	assert.Len(t, summary.Packets, 55)
	assert.Equal(t, run.Manifest.Totals.VCDUs, summary.VCDUs)

	var frames, vcdus, packets []byte
	for _, f := range run.Frames {
		frames, vcdus = append(frames, f.Bytes...), append(vcdus, f.VCDUs...)
	}
	for _, p := range run.Sent {
		packets = append(packets, p.Bytes...)
	}
	for name, want := range map[string][]byte{"frames.bin": frames, "vcdus.bin": vcdus, "packets.bin": packets, "tdm.bin": nil} {
		assert.True(t, bytes.Equal(want, files[name].Bytes()), name)
	}

	carriers := map[string]bool{}
	for _, sh := range sheets {
		for _, row := range readCSV(t, files, sh.name+".csv") {
			carriers[row.cell("type")] = true
		}
	}
	for _, kind := range packet.Types {
		notText := slices.Contains([]*packet.Type{packet.PWH1, packet.SSI1, packet.SSI2, packet.FILL}, kind)
		assert.Equal(t, !notText, carriers[kind.String()], kind.String())
	}
	for _, name := range files.names() {
		assert.True(t, slices.ContainsFunc(Patterns, func(p string) bool { ok, _ := path.Match(p, name); return ok }), name)
	}
	assertPicturesAreThoseSent(t, run, files)
}

func TestOnlyThePartsAskedForAreWritten(t *testing.T) {
	run := testrun.Example(t, "one-picture")
	files, summary := decode(t, run.Frames, nil, run.Manifest, "packets", "vcdus")
	assert.Equal(t, []string{"packets.bin", "vcdus.bin"}, files.names())
	assert.Zero(t, summary.Sets)

	files, _ = decode(t, run.Frames, nil, run.Manifest, Images)
	assert.Equal(t, []string{"images/0001.png"}, files.names())
}

type fullDisk struct{}

var errFull = errors.New("the disk is full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAFailureToWriteAnyFileIsAnError(t *testing.T) {
	run := testrun.Example(t, "one-picture")
	for _, failing := range []string{"packets.bin", "eng.csv", "images/0001.png"} {
		w := New(func(name string) (io.WriteCloser, error) {
			if name == failing {
				return unclosed{fullDisk{}}, nil
			}
			return unclosed{io.Discard}, nil
		}, run.Manifest)
		for _, f := range run.Frames {
			_ = w.AddFrame(f.Bytes) // Close must fail whether or not this is heeded
		}
		_, err := w.Close(t.Context())
		assert.ErrorIs(t, err, errFull, failing)
		w.Discard()
	}
}

func TestCloseStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := New(folder{}.create, nil).Close(ctx)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestAManifestWithAnImpossibleMapIsRefused(t *testing.T) {
	m := &manifest.Manifest{Scenario: json.RawMessage(`{"commands": [{"at": "1", "op": "map", "cmi": 1, "packets": [["nothing"]]}]}`)}
	_, err := New(folder{}.create, m).Close(t.Context())
	assert.EqualError(t, err, "run.json: command 1 does not hold a commutation map")
}

func FuzzWriter(f *testing.F) {
	for _, kind := range packet.Types[:len(packet.Types)-1] {
		p := packet.Packet{Type: kind, FID: 1, Timed: true, Data: bytes.Repeat([]byte{0x12}, kind.MaxSize)}
		f.Add(p.Append(nil), []byte{})
	}
	f.Add([]byte{}, testrun.Example(f, "reset-recovery").TDM[4000:4400])
	coder, err := frame.NewCoder(frame.DefaultProfile())
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, stream, tdm []byte) {
		var vcdus []byte
		packer := packer.New(packet.PlaybackChannel, 0, func(v *vcdu.VCDU) { vcdus = append(vcdus, v[:]...) })
		for p, err := packet.Parse(stream); err == nil; p, err = packet.Parse(stream) {
			packer.Add(stream[:p.Len()])
			stream = stream[p.Len():]
		}
		packer.Flush()
		// What is not packets goes as VCDUs of its own.
		var frames []trace.Frame
		for data := range slices.Chunk(append(vcdus, stream...), frame.DataSize) {
			frames = append(frames, trace.Frame{Bytes: coder.Append(nil, 0, append(data, make([]byte, frame.DataSize-len(data))...))})
		}
		files, _ := decode(t, frames, tdm, nil)
		for _, name := range files.names() {
			if path.Ext(name) == ".csv" {
				readCSV(t, files, name)
			}
		}
	})
}

// BenchmarkSurvey measures the work after frames, for ten days of the fastest survey with fill.
func BenchmarkSurvey(b *testing.B) {
	run := testrun.Text(b, "duration = \"10d\"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	discard := func(string) (io.WriteCloser, error) { return unclosed{io.Discard}, nil }
	for name, only := range map[string][]Part{"packets": {"frames", "vcdus", "packets"}, "everything": nil} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				w := New(discard, nil, only...)
				for _, f := range run.Frames {
					if err := w.AddFrame(f.Bytes); err != nil {
						b.Fatal(err)
					}
				}
				_, err := w.Close(b.Context())
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(run.Frames)), "ns/frame")
			b.ReportMetric(libfec.Speedup(b, b.N*len(run.Frames), b.Elapsed()), "x-parity")
		})
	}
}
