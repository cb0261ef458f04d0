package config_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

const everythingPath = "testdata/everything.toml"

func resolveIn(dir, text string) (*scenario.Scenario, error) {
	src, err := config.NewSource("s.toml", dir, text)
	if err != nil {
		return nil, err
	}
	return scenario.Of(src.Resolve())
}

func resolve(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := resolveIn(".", text)
	require.NoError(t, err)
	return s
}

func open(t *testing.T, path string) *scenario.Scenario {
	t.Helper()
	src, err := config.Open(path)
	require.NoError(t, err)
	s, err := scenario.Of(src.Resolve())
	require.NoError(t, err)
	return s
}

// save writes a file, and returns its path.
func save(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// unplaced strips what depends on how the text is laid out.
func unplaced(s *scenario.Scenario) *scenario.Scenario {
	s.File = ""
	for i := range s.Commands {
		s.Commands[i].Line = 0
	}
	clear(s.MapLines[:])
	for i := range s.Messages {
		s.Messages[i].Line = 0
	}
	for i := range s.Passes {
		s.Passes[i].Line = 0
	}
	for i := 0; s.Link != nil && i < len(s.Link.Passes); i++ {
		s.Link.Passes[i].Line = 0
	}
	for i := range s.Instruments {
		s.Instruments[i].Line = 0
	}
	return s
}

func TestEveryKeyReachesItsField(t *testing.T) {
	const m, h = sclk.Minute, sclk.Hour
	start := sclk.Reading{RIM: 5328362, MOD91: 39}.Time()
	at := start.Add
	nineOf := func(a, b eng.PacketName) *eng.Map { return &eng.Map{{a}, {a}, {a}, {a}, {a}, {a}, {a}, {a}, {b, a}} }
	pictures, spectra := command.DefaultPlayback(), command.DefaultPlayback()
	pictures.Packets, pictures.From, pictures.To = []packet.Name{"SSI1", "BDT"}, new(at(10*sclk.RIM)), new(at(h))
	pictures.ImageCoding = command.ImageCoding{
		Q: 9, Lossless: true, TruthWindow: &command.Point{Line: 321, Sample: 241},
		Crop: &command.Window{Point: command.Point{Line: 9, Sample: 17}, Lines: 400, Samples: 392},
	}
	spectra.Packets, spectra.Every, spectra.Cycles = []packet.Name{"NIMS5", "PWH2", "OPN3"}, 3, 10
	spectra.NIMSEdit = command.NIMSEdit{Detectors: []int{1, 17}, RTIMaskUp: 17}

	assert.Equal(t, &scenario.Scenario{
		File: everythingPath, Name: `Everything, "quoted"`, Seed: 26, Start: start, Duration: 48 * h,
		Spacecraft: scenario.Spacecraft{
			Profile: frame.Profile{SyncMarker: 0xFCB88938D8D76A4F, RSField: 0x11D, RSRootStep: 1},
			Figures: dms.Figures{
				Bits: 914489344, TicBits: 65536, RunUpSlow: 76800, RunUpMiddle: 153600, RunUpFast: 230400, RunDownFast: 38400, SlewRate: 403200,
			},
			PriorityVCDUs: 9, MultiUseVCDUs: 200, LowWaterPercent: 10, HighWaterPercent: 90,
			FirstFrame: 65535, FirstVCDU: 1048575, FirstPacket: 127,
		},
		Instruments: []science.Feed{
			{Source: source.EPD, Settings: science.Values{{Setting: science.EPDMap, Number: 2}}, Line: 57},
			{Source: source.PLS, Pattern: true, Line: 60},
		},
		Maps:     [eng.Maps]*eng.Map{3: nineOf("power", "radio")},
		MapLines: [eng.Maps]int{3: 63},
		Passes:   []scenario.Pass{{From: start, To: at(8 * h), MaxBPS: 160, Line: 67}, {From: at(24 * h), To: at(32 * h), Line: 72}},
		Commands: []command.Command{
			{At: start, Line: 8, Name: "survey", Op: command.ModeChange{Mode: "GL8", Channel: command.High}},
			{At: at(m), Line: 9, Op: command.ModeChange{Mode: "ESS", Channel: command.Low}},
			{At: at(2 * m), Line: 10, Op: command.Select{Sources: []source.ID{source.EUV, source.MAG}}},
			{At: at(3 * m), Line: 11, Op: command.Deselect{Sources: []source.ID{source.ENG}}},
			{At: at(4 * m), Line: 12, Op: command.ReadSum{Source: source.UVS}},
			{At: at(10 * sclk.RIM), Line: 13, Name: "shot", Op: command.Record{Format: tdm.IM8, For: 13 * sclk.MinorFrame}},
			{At: at(h), Line: 14, Op: command.Record{Format: tdm.LPW}},
			{At: at(70 * m), Line: 15, Op: command.Stop{}},
			{At: at(71 * m), Line: 16, Op: command.Slew{Track: 2, Tic: 100}},
			{At: at(76 * m), Line: 17, Op: command.Slew{End: true}},
			{At: at(2 * h), Line: 18, Name: "pictures", Op: pictures},
			{At: at(2 * h), Line: 19, Op: spectra},
			{At: at(3 * h), Line: 20, Op: command.Pause{}},
			{At: at(3*h + m), Line: 21, Op: command.Dump{}},
			{At: at(3*h + 11*m), Line: 22, Op: command.Resume{}},
			{At: at(4 * h), Line: 23, Op: command.Coverage{Frames: 31}},
			{At: at(5 * h), Line: 24, Op: command.Navigation{
				FirstLine: 100, Cycles: 20, Skip: 9, Read: 2, Run: 4, High: 50, Dark: 10, FindStars: 5,
				Stars: []command.Window{
					{Point: command.Point{Line: 300, Sample: -40}, Lines: 15, Samples: 33},
					{Point: command.Point{Line: 315, Sample: -40}, Lines: 15, Samples: 33},
				},
			}},
			{At: at(6 * h), Line: 25, Op: command.MemoryReadout{Source: source.CDS, Address: 0x1F00, For: 5 * m}},
			{At: at(7 * h), Line: 26, Op: command.Map{CMI: 1}},
			{At: at(8 * h), Line: 27, Op: command.Map{CMI: 2, Packets: nineOf("radio", "power")}},
			{At: at(9 * h), Line: 28, Name: "field", Op: command.Instrument{Source: source.MAG, Settings: science.Values{
				{Setting: science.MAGField, Number: 120.5}, {Setting: science.MAGRange, Number: 2},
			}}},
			{At: at(10 * h), Line: 29, Op: command.Flush{VCID: new(packet.PriorityChannel)}},
			{At: at(10 * h), Line: 30, Op: command.Flush{}},
			{At: at(11 * h), Line: 31, Op: command.Modulation{Channel: command.Low}},
			{At: at(12 * h), Line: 32, Op: command.DefaultReset()},
		},
	}, open(t, everythingPath))
}

func TestOnlyDurationIsNeeded(t *testing.T) {
	assert.Equal(t, &scenario.Scenario{
		File: "s.toml", Name: "s", Seed: 1, Start: sclk.Reading{RIM: 4_000_000}.Time(), Duration: sclk.Hour, Spacecraft: scenario.DefaultSpacecraft(),
	}, resolve(t, `duration = "1h"`))
}

func TestPathsAreRelativeToTheScenario(t *testing.T) {
	s := open(t, testenv.Reference(t, "scenarios/europa.toml"))
	assert.Equal(t, []string{testenv.Reference(t, "data/C0532836239R.IMG")}, s.Instruments[0].Images)
	var lines []int
	for _, c := range s.Commands {
		lines = append(lines, c.Line)
	}
	assert.Equal(t, []int{9, 14, 20, 26}, lines)
}

func TestCommandsAreSortedByTimeThenByPlace(t *testing.T) {
	s := resolve(t, `duration = "1h"
command = [
  {at = "2h", op = "reset"},
  {at = "1m", op = "stop"},
  {at = "+0s", op = "pause"},
  {at = "0s", op = "bdt"},
]`)
	var order []string
	for _, c := range s.Commands {
		order = append(order, c.Op.Name())
	}
	assert.Equal(t, []string{"bdt", "stop", "pause", "reset"}, order, "one after the end is kept, for a longer --duration")
}

func TestWrittenScenarioResolvesToTheSame(t *testing.T) {
	s := open(t, everythingPath)
	dir := t.TempDir()
	again := open(t, save(t, dir, "again.toml", string(seal.In[config.Scenario](*s).AppendTOML(nil, dir))))
	assert.Equal(t, unplaced(s), unplaced(again))
}

func TestWrittenScenarioLeavesOutDefaultsAndMovesPaths(t *testing.T) {
	dir := t.TempDir()
	save(t, dir, "in/moon.png", "")
	s := open(t, save(t, dir, "in/tab\tle.toml", `seed = "18446744073709551615"
duration = "90m"
instruments.ssi.images = ["moon.png"]
command = [{at = "04000001:00:0:0", op = "playback", packets = ["ssi1"], q = 17, from = "03999999:90:0:0", crop = {lines = 8, samples = 16}}]`))
	assert.Equal(t, `name = "tab\u0009le"
seed = "18446744073709551615"
duration = "1h30m"

[instruments]

[instruments.ssi]
images = ["../in/moon.png"]

[[command]]
at = "1rim"
op = "playback"
packets = ["SSI1"]
from = "03999999:90:0:0"
crop = {lines = 8, samples = 16}
`, string(seal.In[config.Scenario](*s).AppendTOML(nil, filepath.Join(dir, "out"))))
}
