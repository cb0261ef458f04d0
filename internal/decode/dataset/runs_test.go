package dataset

import (
	"hash/maphash"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// restless changes rates, restarts sources, dumps the buffer and wraps every counter and the short RIM.
const restless = `
seed = 3
start = "04194000:00:0:0"
duration = "4d"
spacecraft = { first_packet = 0, first_vcdu = 1048500 }
command = [
  { at = "0s", op = "6TMCHG", mode = "IL8" },
  { at = "5h", op = "6TMCHG", mode = "EH7" },
  { at = "7h", op = "deselect", sources = ["AACS", "MAG", "ENG", "PWS", "HIC"] },
  { at = "9h", op = "select", sources = ["AACS", "MAG", "ENG", "PWS", "HIC"] },
  { at = "10h", op = "record", format = "LPW", for = "3m" },
  { at = "11h", op = "6TMCHG", mode = "EL1" },
  { at = "12h", op = "bdt" },
  { at = "13h", op = "6TMCHG", mode = "GL8" },
  { at = "14h", op = "6UVRT", source = "UVS" },
  { at = "20h", op = "playback", packets = ["BDT", "MAG3", "PLS3", "PWH5", "UVS3"], every = 3 },
  { at = "2d", op = "6TMCHG", mode = "BA6" },
  { at = "3d", op = "6TMCHG", mode = "AL6" },
]`

// readFrames returns every set of the frames, by sequence counter.
func readFrames(tb testing.TB, frames []trace.Frame, fault func(error)) map[*packet.Type][]Set {
	sets := map[*packet.Type][]Set{}
	r := NewReader(Options{Fault: fault}, func(s *Set) { sets[s.Type.Counter()] = append(sets[s.Type.Counter()], keep(s)) })
	defer r.Discard()
	extractor := vcdu.NewExtractor(r.Add)
	for _, f := range frames {
		for i := range frame.VCDUs {
			if err := extractor.Add(f.VCDU(i)); err != nil {
				tb.Fatal(err)
			}
		}
	}
	require.NoError(tb, r.Close(tb.Context()))
	return sets
}

func keep(s *Set) Set {
	kept := *s
	if kept.Data = slices.Clone(s.Data); s.Scan != nil {
		kept.Scan = new(*s.Scan)
	}
	return kept
}

func runs(t *testing.T) map[string]*testrun.Run {
	return map[string]*testrun.Run{"all-packets": testrun.Example(t, "all-packets"), "restless": testrun.Text(t, restless)}
}

func TestRebuiltTimesAreThoseThatTheSpacecraftGaveItsPackets(t *testing.T) {
	for name, run := range runs(t) {
		sets := readFrames(t, run.Frames, func(err error) { t.Error(name, err) })
		made := slices.Clone(run.Sent)
		slices.SortStableFunc(made, func(a, b trace.Packet) int { return int(a.Made.Sub(b.Made)) })
		truth := map[*packet.Type]map[packet.PSN][]sclk.Time{}
		for _, p := range made {
			if truth[p.Type] == nil {
				truth[p.Type] = map[packet.PSN][]sclk.Time{}
			}
			truth[p.Type][p.PSN] = append(truth[p.Type][p.PSN], p.Time)
		}
		seen := map[*packet.Type]bool{}
		for kind, list := range sets {
			for i, s := range list {
				seen[s.Type] = true
				if s.Index > 0 {
					continue
				}
				// The packets of a PSN take their turns, so each time is used once.
				due := truth[s.Type][s.PSN]
				require.NotEmpty(t, due, "%s: %s set %d", name, kind, i)
				if s.Estimated {
					require.Equal(t, packet.AACS1.Name, kind.Name, "%s: set %d", name, i)
					continue
				}
				if kind.Source == source.NIMS && s.Scan != nil { // its packet may open with empty scans
					require.True(t, slices.ContainsFunc(due, func(at sclk.Time) bool { return s.Time >= at && s.Time < at.Add(sclk.RIM) }))
					continue
				}
				at := slices.Index(due, s.Time)
				require.GreaterOrEqual(t, at, 0, "%s: %s PSN %d has the time %s, not one of %s", name, s.Type, s.PSN, s.Time, due[:min(len(due), 3)])
				truth[s.Type][s.PSN] = due[at+1:]
			}
		}
		assert.Len(t, seen, len(truth), name)
	}
}

func TestAfterAnyLossATimeIsRightOrMarked(t *testing.T) {
	testenv.Long(t)
	type key struct {
		kind      *packet.Type
		time, end sclk.Time
		data      string
		scan      payload.NIMSScan
	}
	hashes := maphash.MakeSeed()
	identity := func(s Set) uint64 {
		k := key{kind: s.Type, time: s.Time, end: s.End}
		if s.Scan != nil {
			k.scan = *s.Scan
		}
		if s.End == 0 { // a sum may lack some of its parts
			k.data = string(s.Data)
		}
		return maphash.Comparable(hashes, k)
	}
	for name, run := range runs(t) {
		whole := map[uint64]bool{}
		for _, list := range readFrames(t, run.Frames, nil) {
			for _, s := range list {
				whole[identity(s)] = true
			}
		}
		for seed, longest := range []int{1, 5, 150} {
			random := rand.New(rand.NewPCG(uint64(seed), 1))
			var heard []trace.Frame
			for i := 0; i < len(run.Frames); i++ {
				if random.IntN(12*longest) == 0 {
					i += random.IntN(longest)
					continue
				}
				heard = append(heard, run.Frames[i])
			}
			exact, estimated := 0, 0
			for _, list := range readFrames(t, heard, nil) {
				for _, s := range list {
					if s.Estimated {
						estimated++
						continue
					}
					if exact++; !whole[identity(s)] {
						t.Fatalf("%s, seed %d: no %s of PSN %d was made at %s", name, seed, s.Type, s.PSN, s.Time)
					}
				}
			}
			assert.Greater(t, exact, 4*estimated, "most times are proved by the next that is sent")
		}
	}
}
