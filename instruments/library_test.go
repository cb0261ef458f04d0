package instruments

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func save(tb testing.TB, name, contents string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	require.NoError(tb, os.WriteFile(path, []byte(contents), 0o600))
	return path
}

func counting(from, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(from + i)
	}
	return data
}

func TestThePatternCountsOnFromFrameToFrame(t *testing.T) {
	pattern := func(id source.ID) *suite { return fed(t, science.Feed{Source: id, Pattern: true}) }
	require.Equal(t, counting(0, 76), lowRate(pattern(source.EPD), source.EPD, 0))
	require.Equal(t, counting(3*76, 76), lowRate(pattern(source.EPD), source.EPD, 3))
	require.Equal(t, counting(-76, 76), lowRate(pattern(source.EPD), source.EPD, -1))
	require.Equal(t, counting(20+2, 6), read(pattern(source.MAG), source.MAG, source.RealTime, at(1), 6))
	require.Equal(t, counting(24, 12), read(pattern(source.AACS), source.AACS, source.LowRate, at(1), 12))
	require.Equal(t, counting(216, 216), read(pattern(source.PWS), source.PWS, source.HighRate, at(1), 216))
	require.Equal(t, counting(788, 788), read(pattern(source.PWS), source.PWS, source.HighRate, start.Add(sclk.RTI), 788))
	require.Equal(t, counting(0, 800), pattern(source.SSI).Picture(0).Pix[:800])

	unit := read(pattern(source.NIMS), source.NIMS, source.HighRate, start.Add(5*sclk.RTI), 96)
	require.Equal(t, append([]byte{1, 85, 0, 0, 0, 0, 0, 0, 1, 0xFF, 0xFF}, counting(5*85, 85)...), unit)
}

func TestAFileIsGivenOverAndOver(t *testing.T) {
	path := save(t, "bytes.bin", "Galileo")
	s := fed(t, science.Feed{Source: source.PPR, File: path}, science.Feed{Source: source.SSI, File: path})
	require.Equal(t, "GalileoGalileoGali", string(lowRate(s, source.PPR, 0)))
	require.Equal(t, "leoGalileoGalileoG", string(lowRate(s, source.PPR, 1)))
	require.Equal(t, "leoGal", string(s.Picture(1).Pix[:6]), "640,000 is 4 modulo 7")
	require.NotEqual(t, s.PictureKey(0), s.PictureKey(1))
	require.Equal(t, s.PictureKey(0), s.PictureKey(7))
	require.Equal(t, lowRate(tuned(t), source.SSI, 3), lowRate(s, source.SSI, 3), "the camera's status stays its own")
}

func TestMAGGivesACSVInCountsThreeTimesAMinorFrame(t *testing.T) {
	path := save(t, "field.csv", "time,x,y,z\n0,0,-1,600\n2,9,-1,600\n")
	s := fed(t, science.Feed{Source: source.MAG, CSV: path})
	require.Equal(t, []byte{
		0, 0,
		0x00, 0xC0, 0xFF, 0xC0, 0x7F, 0xFF, // 3, -1 and the end of the range, at 64 counts a nanotesla
		0x01, 0x00, 0xFF, 0xC0, 0x7F, 0xFF,
		0x01, 0x40, 0xFF, 0xC0, 0x7F, 0xFF,
	}, lowRate(s, source.MAG, 1))
}

func TestTheRealNIMSRecordPlaysScanByScan(t *testing.T) {
	s := fed(t, science.Feed{Source: source.NIMS, Record: testenv.Reference(t, "data/g7jnfea15003a.15")})
	first, second := scanAt(s, start), scanAt(s, start.Add(sclk.HalfFrame))
	require.Equal(t, science.Detector(5)|science.Detector(6)|science.Detector(9), first.Detectors)
	require.Equal(t, []uint16{431, 528, 176, 235, 355, 447}, slices.Concat(first.Samples[4][:2], first.Samples[5][:2], first.Samples[8][:2]))
	require.Equal(t, science.Detector(1), second.Detectors)
	require.Equal(t, uint16(27), second.Samples[0][0])
	require.Equal(t, first, scanAt(s, start.Add(82*sclk.HalfFrame)))
}

func record(order string, sample uint16) string {
	label := fmt.Sprintf("%-100s", "LBLSIZE=100 FORMAT='HALF' NL=1 NS=340 RECSIZE=680 INTFMT='"+order+"'")
	return label + string(slices.Repeat(binary.BigEndian.AppendUint16(nil, sample), 340))
}

func TestARecordMayBeBigEndian(t *testing.T) {
	scans, err := parseRecord([]byte(record("HIGH", 700)))
	require.NoError(t, err)
	require.Equal(t, uint16(700), scans[0].Samples[16][19])
}

func TestLoadReportsEveryBadFileWithItsLine(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "gone.png")
	_, err := load([]science.Feed{
		{Source: source.SSI, Images: []string{missing, save(t, "a.pgm", "P5 1 1 65535 ab"), missing}, Line: 3},
		{Source: source.PLS, File: save(t, "empty.bin", ""), Line: 5},
		{Source: source.MAG, CSV: save(t, "b.csv", "t,x,y,z\n0,1,2,three\n"), Line: 7},
		{Source: source.NIMS, Record: save(t, "c.dat", "text"), Line: 9},
		{Source: source.NIMS, Record: save(t, "d.dat", record("LOW", 700)), Line: 11},
		{Source: source.NIMS, Record: save(t, "e.dat", record("HIGH", 700)[:500]), Line: 13},
		{Source: source.NIMS, Record: save(t, "f.dat", "LBLSIZE=40 NL=1 NS=1 RECSIZE=1          x"), Line: 15},
	})
	want := []struct {
		line int
		text string
	}{
		{3, "gone.png: "}, {3, "a.pgm: it has 16-bit pixels"}, {5, "empty.bin: the file is empty"},
		{7, `b.csv:2: z: "three" is not a number`}, {9, "c.dat: not a NIMS record"},
		{11, "d.dat: scan 1, detector 1: the sample -17406 does not fit in 10 bits"},
		{13, "e.dat: truncated: it holds 0 of its 1 lines"}, {15, "f.dat: not a NIMS record: its lines have 1 samples of 8 bits"},
	}
	var all config.Problems
	require.ErrorAs(t, err, &all)
	require.Len(t, all, len(want))
	require.Regexp(t, "no such file|cannot find the file", all[0].Message)
	for i, w := range want {
		require.Equal(t, w.line, all[i].Line)
		require.Contains(t, all[i].Message, w.text)
	}
}

func dots(t *testing.T, n int) (paths []string) {
	t.Helper()
	for i := range n {
		paths = append(paths, save(t, "dot.pgm", fmt.Sprintf("P2 1 1 255 %d", i%20)))
	}
	return paths
}

func TestPicturesAreTakenInTurnAndOnlyAFewStayInMemory(t *testing.T) {
	s := fed(t, science.Feed{Source: source.SSI, Images: dots(t, 21)})
	var group sync.WaitGroup
	for n := range 23 {
		group.Go(func() { assert.Equal(t, byte(n%21%20), s.Picture(n).Pix[0]) })
	}
	group.Wait()
	require.NoError(t, s.Err())
	require.Equal(t, s.PictureKey(0), s.PictureKey(20), "two files with the same picture")
	require.NotEqual(t, s.PictureKey(0), s.PictureKey(1))
	require.Nil(t, s.camera.lib.pictures[16].pixels)
}

func TestAPictureThatChangesDuringTheRunIsAnError(t *testing.T) {
	paths := dots(t, 18)
	s := fed(t, science.Feed{Source: source.SSI, Images: paths})
	require.NoError(t, os.WriteFile(paths[16], []byte("P2 1 1 255 99"), 0o600))
	require.Zero(t, s.Picture(16).Pix[0])
	require.EqualError(t, s.Err(), paths[16]+": the picture changed during the run")
	require.NoError(t, os.Remove(paths[17]))
	require.Zero(t, s.Picture(17).Pix[0])
	require.ErrorIs(t, s.Err(), os.ErrNotExist)
}

func TestDrawnPicturesDifferAsTheirKeysDo(t *testing.T) {
	a, same, other := newSuite(1, start, nil, nil), newSuite(1, 0, nil, nil), newSuite(2, start, nil, nil)
	require.Equal(t, a.PictureKey(1), same.PictureKey(1))
	require.True(t, slices.Equal(a.Picture(1).Pix, same.Picture(1).Pix))
	require.NotContains(t, []string{a.PictureKey(0), other.PictureKey(1)}, a.PictureKey(1))
	require.False(t, slices.Equal(a.Picture(1).Pix, a.Picture(0).Pix))
}

func FuzzRecord(f *testing.F) {
	f.Add([]byte(record("HIGH", 700)))
	f.Add([]byte(record("LOW", 0x0100)))
	f.Fuzz(func(t *testing.T, data []byte) {
		scans, err := parseRecord(data)
		require.Equal(t, err == nil, len(scans) > 0)
		require.LessOrEqual(t, len(scans), len(data)/680)
	})
}

func TestASeriesWithNoSampleInTheRunBringsAWarning(t *testing.T) {
	for rows, warned := range map[string]bool{
		"sclk,x,y,z\n05328362:00,1,2,3": true, "-9,1,2,3\n-1,1,2,3": true, "601,1,2,3": true,
		"600,1,2,3": false, "-9,1,2,3\n900,4,5,6": false, "sclk,x,y,z\n04000000.00,1,2,3": false,
	} {
		feeds := []science.Feed{{Source: source.MAG, CSV: save(t, "b.csv", rows), Line: 7}}
		lib, err := Load(seal.In[config.Scenario](scenario.Scenario{File: "s.toml", Start: start, Duration: 10 * sclk.Minute, Instruments: feeds}))
		require.NoError(t, err)
		require.Equal(t, warned, len(lib.Warnings()) > 0, rows)
	}
}
