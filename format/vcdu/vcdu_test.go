package vcdu_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	. "github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/packer"
)

func TestTheHeaderHasTheBitsOfFigure27(t *testing.T) {
	var v VCDU
	want := Header{VCID: 5, Sequence: 0xABCDE, Pointer: 441}
	v.SetHeader(want)
	require.Equal(t, []byte{0b101_1010_1, 0b011_1100_1, 0b101_1110_1, 0b1011_1001}, v[:4])
	require.Equal(t, want, v.Header())
}

// packetOf returns a packet of so many bytes, from 4 to 514, whose data are all mark.
func packetOf(length int, mark byte) []byte {
	return (&packet.Packet{Type: packet.NIMS1, Data: slices.Repeat([]byte{mark}, length-3)}).Append(nil)
}

// pack returns the VCDUs of the packets. An empty one stands for a flush.
func pack(id packet.VCID, first Sequence, packets ...[]byte) (units []VCDU) {
	p := packer.New(id, first, func(v *VCDU) { units = append(units, *v) })
	for _, bytes := range packets {
		if bytes == nil {
			p.Flush()
		} else {
			p.Add(bytes)
		}
	}
	return units
}

func extract(t *testing.T, units ...VCDU) (packets [][]byte, fragments int64) {
	t.Helper()
	e := NewExtractor(func(_ Place, bytes []byte) { packets = append(packets, slices.Clone(bytes)) })
	for _, v := range units {
		require.NoError(t, e.Add(&v))
	}
	return packets, e.Fragments()
}

func TestThePointerIsTheOffsetOfTheFirstPacketThatStarts(t *testing.T) {
	for _, c := range []struct{ lengths, pointers []int }{
		{[]int{442, 442}, []int{0, 0}},
		{[]int{100, 400, 384}, []int{0, 58}},
		{[]int{441, 442, 443}, []int{0, 441, 511}}, // headers are split, and the last carry-over ends on the last byte
		{[]int{440, 514, 372}, []int{0, 511, 70}},
	} {
		var packets [][]byte
		for _, n := range c.lengths {
			packets = append(packets, packetOf(n, 0x39))
		}
		units := pack(2, 1<<20-1, packets...)
		require.Len(t, units, len(c.pointers))
		for i, v := range units {
			require.Equal(t, Header{2, []Sequence{1<<20 - 1, 0, 1}[i], c.pointers[i]}, v.Header())
			require.Equal(t, slices.Concat(packets...)[442*i:][:442], v[4:])
		}
		got, fragments := extract(t, units...)
		require.Equal(t, packets, got)
		require.Zero(t, fragments)
	}
}

func TestAPartFilledVCDUIsHeldUntilAFlush(t *testing.T) {
	var units []VCDU
	p := packer.New(1, 0, func(v *VCDU) { units = append(units, *v) })
	p.Flush()
	p.Add(packetOf(450, 7))
	require.Len(t, units, 1)
	require.Equal(t, 8, p.Held())
	p.Flush()
	require.Len(t, units, 2)
	require.Equal(t, Header{1, 1, 8}, units[1].Header(), "FILL counts as a start")
	require.Equal(t, slices.Repeat([]byte{0x39}, 434), units[1].Data()[8:])
}

func TestALostVCDUCostsOnlyThePacketsThatTouchIt(t *testing.T) {
	packets := [][]byte{packetOf(440, 1), packetOf(514, 2), packetOf(372, 3)}
	units := pack(1, 0, packets...)
	got, fragments := extract(t, units[0], units[2])
	require.Equal(t, [][]byte{packets[0], packets[2]}, got)
	require.Equal(t, int64(2), fragments)
}

func TestPiecesThatDoNotFitAreNotJoined(t *testing.T) {
	units := pack(1, 0, packetOf(450, 1), nil)
	for _, pointer := range []int{0, 7, 9, NoStart} {
		wrong := pack(1, 1, slices.Repeat([]byte{0x39}, 442))[0]
		wrong.SetHeader(Header{1, 1, pointer})
		got, fragments := extract(t, units[0], wrong)
		require.Empty(t, got)
		require.Equal(t, int64(1), fragments)
	}
}

func TestAnIllegalPointerOrAPIDIsReportedAndPassedOver(t *testing.T) {
	units := pack(3, 9, packetOf(442, 1), packetOf(10, 2), packetOf(432, 3), packetOf(442, 4))
	units[0].SetHeader(Header{3, 9, 442})
	units[1].Data()[10] = 23
	var marks []byte
	e := NewExtractor(func(_ Place, bytes []byte) { marks = append(marks, bytes[3]) })
	require.EqualError(t, e.Add(&units[0]), "VCDU 9 of channel 3: pointer 442 is neither 0 to 441 nor 511")
	require.ErrorContains(t, e.Add(&units[1]), "VCDU 10 of channel 3, byte 10: not a packet")
	require.NoError(t, e.Add(&units[2]))
	require.Equal(t, []byte{2, 4}, marks)
}

func TestPacketsComeBackFromVCDUsInAnyOrder(t *testing.T) {
	type placed struct {
		Place
		bytes []byte
	}
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var units []VCDU
		var want [][]byte
		for id := range packet.VCID(4) {
			var packets [][]byte
			for i := range 100 {
				packets = append(packets, packetOf(4+rng.IntN(511)>>rng.IntN(4), byte(i)))
				if want = append(want, packets[len(packets)-1]); i == 99 || rng.IntN(20) == 0 {
					packets = append(packets, nil)
				}
			}
			for _, v := range pack(id, SequenceModulus-20, packets...) {
				if h := v.Header(); id > 0 && rng.IntN(2) == 0 {
					v.SetHeader(Header{id + 4, h.Sequence, h.Pointer})
				}
				units = append(units, v)
			}
		}

		var found []placed
		e := NewExtractor(func(p Place, bytes []byte) { found = append(found, placed{p, slices.Clone(bytes)}) })
		for _, i := range rng.Perm(len(units)) {
			require.NoError(t, e.Add(&units[i]))
		}
		require.Zero(t, e.Fragments())
		slices.SortFunc(found, func(a, b placed) int {
			return cmp.Or(cmp.Compare(a.VCID.Home(), b.VCID.Home()), cmp.Compare(a.Index, b.Index), a.Offset-b.Offset)
		})
		require.Len(t, found, len(want))
		for i, p := range found {
			require.Equal(t, want[i], p.bytes)
		}
	}
}

func TestPiecesWhoseOtherPartNeverComesAreCountedButNotKept(t *testing.T) {
	e := NewExtractor(func(Place, []byte) { t.Fatal("no packet is whole") })
	v := pack(1, 0, packetOf(450, 1), packetOf(450, 2))[1]
	for n := range Sequence(MaxPieces) {
		v.SetHeader(Header{1, 2 * n, 8})
		require.NoError(t, e.Add(&v))
	}
	require.Equal(t, int64(2*MaxPieces), e.Fragments())
	require.LessOrEqual(t, e.Waiting(), MaxPieces)
}

func FuzzExtractor(f *testing.F) {
	var seed []byte
	for _, v := range pack(1, 0, packetOf(441, 1), packetOf(514, 2), packetOf(9, 3), nil) {
		seed = append(seed, v[:]...)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		total := 0
		e := NewExtractor(func(_ Place, bytes []byte) {
			n, err := packet.Len(bytes)
			require.NoError(t, err)
			require.Len(t, bytes, n)
			total += n
		})
		for rest := data; len(rest) >= Size; rest = rest[Size:] {
			_ = e.Add((*VCDU)(rest)) // damage is the point
		}
		require.LessOrEqual(t, total, len(data))
	})
}
