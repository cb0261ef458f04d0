package serve

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/testing/target"
	"github.com/gllcds/gllcds/internal/testing/testrun"
	"github.com/gllcds/gllcds/scenarios"
)

// site is a server on a free port of loopback, and the file that it watches.
type site struct {
	tb        testing.TB
	url, path string
	states    *json.Decoder
}

func start(tb testing.TB, text string) *site {
	s := &site{tb: tb, path: filepath.Join(tb.TempDir(), "mine.toml")}
	s.save(text)
	return s.serve(Script{Name: "mine.toml", Path: s.path})
}

func (s *site) serve(script Script) *site {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(s.tb, err)
	ctx, stop := context.WithTimeout(context.Background(), 4*time.Minute)
	done := make(chan error)
	go func() { done <- Serve(ctx, listener, script) }()
	s.tb.Cleanup(func() { stop(); assert.NoError(s.tb, <-done) })
	s.url = "http://" + listener.Addr().String()
	s.states = json.NewDecoder(s.ask("GET", "/api/state", "").Body)
	return s
}

func (s *site) save(text string) { require.NoError(s.tb, os.WriteFile(s.path, []byte(text), 0o666)) }

func (s *site) ask(method, path, body string, headers ...string) *http.Response {
	request, err := http.NewRequest(method, s.url+path, strings.NewReader(body))
	require.NoError(s.tb, err)
	for header := range slices.Chunk(headers, 2) {
		if request.Header.Set(header[0], header[1]); header[0] == "Host" {
			request.Host = header[1]
		}
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(s.tb, err)
	s.tb.Cleanup(func() { response.Body.Close() })
	return response
}

func get[T any](s *site, path string) (value T) {
	require.NoError(s.tb, json.NewDecoder(s.ask("GET", path, "").Body).Decode(&value))
	return value
}

func (s *site) await(wanted func(state) bool) state {
	for {
		var now state
		if require.NoError(s.tb, s.states.Decode(&now)); wanted(now) {
			return now
		}
	}
}

// title waits for the result of a revision, and returns the name of its run.
func (s *site) title(revision int) string {
	s.await(func(now state) bool { return now.Revision >= revision })
	return get[struct{ Title string }](s, "/api/result").Title
}

func (s *site) mistakes() []problem {
	return s.await(func(now state) bool { return len(now.Problems) > 0 }).Problems
}

func named(name string) string { return fmt.Sprintf("name = %q\nduration = \"1h\"\n", name) }

func example(name string) string {
	text, _ := scenarios.Text(name)
	return text
}

func TestEveryWayOfSavingIsSeen(t *testing.T) {
	t.Parallel()
	s := start(t, named("first"))
	assert.Equal(t, "first", s.title(1))

	info, err := os.Stat(s.path)
	require.NoError(t, err)
	s.save(named("again"))
	require.NoError(t, os.Chtimes(s.path, info.ModTime(), info.ModTime()))
	assert.Equal(t, "again", s.title(2), "in place, at the same size and time")

	require.NoError(t, os.WriteFile(s.path+".tmp", []byte("\uFEFF"+strings.ReplaceAll(named("moved"), "\n", "\r\n")), 0o666))
	require.NoError(t, os.Rename(s.path+".tmp", s.path))
	assert.Equal(t, "moved", s.title(3), "by renaming, with a byte order mark and CRLF")

	require.NoError(t, os.Remove(s.path))
	assert.Contains(t, s.mistakes()[0].Message, "mine.toml")
	s.save(named("back"))
	assert.Equal(t, "back", s.title(4))

	entries, err := os.ReadDir(filepath.Dir(s.path))
	require.NoError(t, err)
	assert.Len(t, entries, 1, "the server writes no file")
}

func TestAMistakeLeavesTheLastGoodResult(t *testing.T) {
	t.Parallel()
	s := start(t, named("good"))
	s.title(1)
	s.save(named("bad") + "sead = 2\n")
	mistakes := s.mistakes()
	require.Len(t, mistakes, 1)
	assert.Equal(t, 3, mistakes[0].Line)
	assert.Contains(t, mistakes[0].Message, "seed")
	assert.Equal(t, "good", get[struct{ Title string }](s, "/api/result").Title)
}

func TestTheFilesThatAScenarioNamesAreWatchedEvenBeforeTheyExist(t *testing.T) {
	t.Parallel()
	s := start(t, named("fed")+`instruments.dds.file = "dust.bin"`)
	assert.Contains(t, s.mistakes()[0].Message, "dust.bin")
	for i, data := range []string{"one", "three"} {
		require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(s.path), "dust.bin"), []byte(data), 0o666))
		assert.Equal(t, "fed", s.title(i+1))
	}
}

func TestASaveCallsOffALongRun(t *testing.T) {
	t.Parallel()
	s := start(t, "duration = \"1000d\"\ncommand = [{at = \"0s\", op = \"6TMCHG\", mode = \"GL8\"}]")
	s.await(func(now state) bool { return now.Percent != nil })
	s.save(named("short"))
	assert.Equal(t, "short", s.title(1), "the long run never gave a result")
}

func TestOnlyThePagesOwnRequestsAreAnswered(t *testing.T) {
	t.Parallel()
	s := start(t, named("private"))
	s.title(1)
	port := s.url[strings.LastIndex(s.url, ":"):]
	for _, c := range []struct {
		path    string
		headers []string
		want    int
	}{
		{"/", nil, 200},
		{"/api/result", []string{"Host", "localhost" + port, "Origin", "http://localhost" + port, "Sec-Fetch-Site", "same-origin"}, 200},
		{"/", []string{"Sec-Fetch-Site", "cross-site"}, 200}, // a link to the page
		{"/", []string{"Host", "other.example" + port}, 403},
		{"/", []string{"Host", "localhost.example"}, 403},
		{"/api/result", []string{"Origin", "http://other.example"}, 403},
		{"/api/result", []string{"Origin", "http://127.0.0.1:1"}, 403},
		{"/api/result", []string{"Origin", "null"}, 403},
		{"/api/result", []string{"Sec-Fetch-Site", "cross-site"}, 403},
		{"/mine.toml", nil, 404},
		{"/page/api.js", nil, 404},
		{"/api/frame?number=x", nil, 400},
	} {
		assert.Equal(t, c.want, s.ask("GET", c.path, "", c.headers...).StatusCode, c)
	}
	assert.Equal(t, 400, s.ask("PUT", "/api/example", `"overflow"`).StatusCode, "a watched file is not given up")
	assert.Equal(t, 400, s.ask("POST", "/api/play", `{"speed": -1}`).StatusCode)
	page, err := io.ReadAll(s.ask("GET", "/", "").Body)
	require.NoError(t, err)
	assert.NotRegexp(t, `(src|href)="[^d]|@import|url\(`, string(page), "the page names nothing outside itself")
}

func TestWithoutAFileTheExamplesAreOffered(t *testing.T) {
	t.Parallel()
	s := (&site{tb: t}).serve(Script{Name: "reset-recovery"})
	assert.Equal(t, scenarios.Names(), s.await(func(now state) bool { return now.Revision > 0 }).Examples)
	assert.Equal(t, 400, s.ask("PUT", "/api/example", `"mine.toml"`).StatusCode)
	s.ask("PUT", "/api/example", `"one-picture"`)
	assert.Equal(t, "One picture, recorded and played back", s.title(2))
}

func TestAFrameOpensDownToThePacketsThatWereSentAndEveryBitHasItsField(t *testing.T) {
	t.Parallel()
	const text = `duration = "3h"
spacecraft.first_frame = 65530
command = [{at = "0s", op = "6TMCHG", mode = "GL7"}, {at = "20m", op = "flush"}]`
	s, sent := start(t, text), testrun.Text(t, text)
	s.title(1)
	var check func(u unit)
	var packets [][]byte
	check = func(u unit) {
		bits := make([]byte, 8*len(u.Bytes))
		for _, f := range u.Fields {
			for _, run := range f.Bits {
				for i := run[0]; i < run[1]; i++ {
					bits[i]++
				}
			}
		}
		require.Equal(t, len(bits), bytes.Count(bits, []byte{1}), "%s has each bit in one field", u.Title)
		if len(u.Units) == 0 {
			packets = append(packets, u.Bytes)
		}
		for _, inner := range u.Units {
			check(inner)
		}
	}
	for i, want := range sent.Frames[:20] {
		got := get[openedFrame](s, fmt.Sprint("/api/frame?number=", want.Number))
		require.Equal(t, []int{i, len(sent.Frames)}, []int{got.Index, got.Count})
		assert.Equal(t, want.Bytes, got.Unit.Bytes)
		assert.Equal(t, i, get[openedFrame](s, fmt.Sprint("/api/frame?at=", got.From)).Index)
		check(got.Unit)
	}
	for _, p := range sent.Packets {
		if p.Heard && p.Settled <= sent.Frames[19].End {
			require.Contains(t, packets, p.Bytes)
		}
	}
	last := len(sent.Frames) - 1
	assert.Equal(t, sent.Frames[last].Bytes, get[openedFrame](s, fmt.Sprint("/api/frame?index=", last)).Unit.Bytes, "the end of the run completes it")
}

// played is all the news of a play, put together as the page does.
type played struct {
	news
	snapshots, strips int
	picture           *image.Gray
	have              []int
}

func (s *site) play(knobs string) (p played) {
	for lines := json.NewDecoder(s.ask("POST", "/api/play", knobs).Body); !p.Ended; {
		p.news = news{}
		require.NoError(s.tb, lines.Decode(&p.news))
		require.Empty(s.tb, p.Error)
		p.snapshots += len(p.Engineering)
		for _, strip := range p.Pictures {
			if p.strips, p.have = p.strips+1, strip.Have; p.picture == nil {
				p.picture = image.NewGray(image.Rect(0, 0, strip.Width, strip.Height))
			}
			if strip.PNG != nil {
				lines, err := png.Decode(bytes.NewReader(strip.PNG))
				require.NoError(s.tb, err)
				draw.Draw(p.picture, lines.Bounds().Add(image.Pt(0, strip.Top)), lines, image.Point{}, draw.Src)
			}
		}
	}
	return p
}

const onePicture = `duration = "50m"
command = [
  {at = "0s", op = "6TMCHG", mode = "AL8"},
  {at = "1rim", op = "record", format = "IM8", for = "13mf"},
  {at = "2m", op = "playback", packets = ["SSI1"], q = 30},
  {at = "40m", op = "flush"},
]
`

func TestPlayBringsThroughTheNoiseWhatWasSent(t *testing.T) {
	t.Parallel()
	s, sent := start(t, onePicture), testrun.Text(t, onePicture)
	s.title(1)
	p := s.play(`{"speed": 6000, "ebn0": 2}`)
	assert.Equal(t, []int64{sent.Totals.Frames, 0, sent.Totals.AllPackets().Sent}, []int64{p.Frames, p.Lost, p.Packets})
	assert.True(t, bytes.Equal(sent.Pictures[0].Sent().Pix, p.picture.Pix))
	assert.Greater(t, p.strips, 1, "it fills in")
	assert.EqualValues(t, 4*sent.Totals.Packets["ENG1"].Sent, p.snapshots)
}

func TestPlayShowsNothingThatTheDecoderDidNotFind(t *testing.T) {
	t.Parallel()
	s := start(t, strings.Replace(onePicture, "50m", "10m", 1))
	s.title(1)
	p := s.play(`{"speed": 1e9, "ebn0": -3}`)
	assert.Equal(t, []int64{0, 6, 0}, []int64{p.Frames, p.Lost, p.Packets}, "10 minutes at 160 bps begin 6 frames of %d bits", 8*frame.Size)
	assert.Zero(t, p.strips+p.snapshots)
}

func TestFramesThatNoStationHearsLeaveAHoleInThePicture(t *testing.T) {
	t.Parallel()
	s := start(t, onePicture+`pass = [{from = "0s", to = "614.4s"}, {from = "819.2s", to = "2h"}]`)
	s.title(1)
	p := s.play(`{"speed": 1e9, "ebn0": 3}`)
	assert.EqualValues(t, 2, p.Lost, "a frame takes 102.4 s")
	assert.Equal(t, []int{800, 800}, []int{p.have[0], p.have[99]})
	assert.Contains(t, p.have, 0)
}

func TestPlayShowsTheEngineeringOfTDMFrames(t *testing.T) {
	t.Parallel()
	s := start(t, "duration = \"20m\"\ncommand = [{at = \"0s\", op = \"6TMCHG\", mode = \"ESS\"}]")
	s.title(1)
	p := s.play(`{"speed": 1e9, "ebn0": 8}`)
	assert.InDelta(t, 60, p.snapshots, 1, "one every 20 s")
	assert.Zero(t, p.Frames+p.Lost)
}

func TestMemoryStaysFlatOver200Saves(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for 200 saves")
	}
	const text = "duration = \"2h\"\ncommand = [{at = \"0s\", op = \"6TMCHG\", mode = \"GL8\"}, {at = \"1m\", op = \"record\", format = \"MPW\", for = \"1m\"}]\nseed = "
	s := start(t, text+"0")
	var heap [2]uint64
	var goroutines [2]int
	for i := 1; i <= 220; i++ {
		s.await(func(now state) bool { return now.Revision >= i })
		if i%200 == 20 {
			runtime.GC()
			var m runtime.MemStats
			runtime.ReadMemStats(&m)
			heap[i/200], goroutines[i/200] = m.HeapAlloc, runtime.NumGoroutine()
		}
		s.save(fmt.Sprint(text, i))
	}
	t.Log("heap after 20 and 220 saves:", heap)
	assert.Less(t, heap[1], heap[0]+1<<20)
	assert.LessOrEqual(t, goroutines[1], goroutines[0]+2)
}

// BenchmarkTargetSave is the time from a save of europa-flyby until the page has its result.
func BenchmarkTargetSave(b *testing.B) {
	text := example("europa-flyby")
	s, revision := start(b, text), 1
	s.title(revision)
	for b.Loop() {
		revision++
		s.save(strings.Replace(text, "seed = 6", fmt.Sprint("seed = ", 100+revision), 1))
		s.title(revision)
	}
	target.AtMost(b, "s/save", b.Elapsed().Seconds()/float64(b.N), 1)
}
