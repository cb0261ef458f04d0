//go:build unix

package main

import (
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// refused runs a command line that must end with status 2 and a message, and change no file.
func refused(t *testing.T, line, want string) {
	t.Helper()
	before := digests(t, ".")
	got := execute(t, strings.Fields(line)...)
	assert.Equal(t, exitBadInput, got.status, line)
	assert.Contains(t, got.stderr, want, line)
	assert.Equal(t, before, digests(t, "."), line)
}

func TestNoCommandReplacesAnInputOrAFileOfTheRunThatItReads(t *testing.T) {
	runHere(t, changingLink)
	typed(t, "decode out/symbols.bin -o back")
	write(t, "field.csv", "seconds,x,y,z\n0,1,2,3\n")
	write(t, "empty.bin", "")
	write(t, "field.toml", "duration = '1m'\ninstruments.mag.csv = 'field.csv'")
	write(t, "again.toml", "duration = '1m'\ninstruments.dds.file = 'out/packets.bin'")
	write(t, "pixels.img", "\x00\x01\x02\x03")
	write(t, "picture.lbl", "PDS_VERSION_ID = PDS3\n^IMAGE = \"pixels.img\"\nOBJECT = IMAGE\nLINES = 2\nLINE_SAMPLES = 2\nSAMPLE_BITS = 8\nEND_OBJECT = IMAGE\nEND\n")
	write(t, "label.toml", "duration = '1m'\ninstruments.ssi.images = ['picture.lbl']")
	typed(t, "ber --decoder viterbi7 --ebn0 3 --frames 1 -o ber.csv")
	require.NoError(t, os.Link("field.csv", "hard.toml"))
	require.NoError(t, os.Symlink("out/frames.csv", "soft.pcap"))
	require.NoError(t, os.Symlink("out/symbols.bin", "symbols.bin"))
	const stream = " --layer frames --to - --speed max --save "
	for _, line := range []string{
		"stream field.toml" + stream + "field.csv", "stream field.toml" + stream + "hard.toml", "stream field.toml" + stream + "out/../field.toml",
		"export pcap out -o out/packets.bin", "export pcap out -o out/report.html", "export pcap out -o soft.pcap", "export pcap back -o back/eng.csv",
		"export xtce --manifest out/run.json -o out/run.json", "export dissector --manifest out/run.json -o out/frames.bin",
		"channel out -o out/vcdus.bin", "channel out -o a.soft --log out/run.json", "channel symbols.bin -o out/events.jsonl",
		"run again.toml -o out", "decode back/frames.bin -o back", "ber merge ber.csv -o ber.csv",
		"score out --frames empty.bin --junit empty.bin",
	} {
		refused(t, line, "would replace")
	}
	refused(t, "export pcap out -o out/packets.bin", "writing out/packets.bin would replace the input out/packets.bin: choose another output")
	refused(t, "export pcap out -o soft.pcap", "writing soft.pcap would replace a file of out, which is being read")
	refused(t, "stream label.toml"+stream+"pixels.img", "pixels.img exists and is not a scenario")
	refused(t, "channel out -o a.soft --log ./a.soft", "is named for two outputs")
	refused(t, "ber --ebn0 3 -o a.svg --plot a.svg", "is named for two outputs")
	typed(t, "export pcap out -o out/mine.pcap")
	typed(t, "export pcap out -o out/mine.pcap")
}

func TestTheFileOnStandardInputIsAnInput(t *testing.T) {
	runHere(t, changingLink)
	write(t, "script.toml", "# no commands yet\n")
	for input, line := range map[string]string{
		"out/symbols.bin": "channel - -o out/symbols.bin",
		"script.toml":     "stream link.toml --layer frames --to - --speed max --save script.toml",
	} {
		stdin, err := os.Open(input)
		require.NoError(t, err)
		defer stdin.Close()
		var stderr strings.Builder
		assert.Equal(t, exitBadInput, dispatch(t.Context(), strings.Fields(line), stdin, io.Discard, &stderr))
		assert.Contains(t, stderr.String(), "would replace the file on standard input")
	}
}

func TestAFileThatTheUserDidNotNameIsReplacedOnlyIfItIsOurs(t *testing.T) {
	runHere(t, changingLink)
	write(t, "a.soft.log.json", `{"tool": "gllcds"}`)
	write(t, "b.sigmf-meta", `{"global": {"core:recorder": "gqrx"}}`)
	write(t, "c.sigmf-data", "mine")
	refused(t, "channel out -o a.soft", "a.soft.log.json goes with the output")
	refused(t, "channel out -o b --format sigmf", "b.sigmf-meta goes with the output")
	refused(t, "channel out -o c --format sigmf", "c.sigmf-data exists")
	for range 2 {
		typed(t, "channel out -o a.soft --log a.soft.log.json")
		typed(t, "channel out -o d --format sigmf")
	}
}

func TestWhatTheUserPutOrChangedInOurFolderIsNeverLost(t *testing.T) {
	runHere(t, changingLink)
	for line, changed := range map[string]string{
		"run link.toml -o again": "again/frames.csv", "decode out/symbols.bin -o back": "back/eng.csv", "vectors --case fill -o suite": "suite/fill/case.json",
	} {
		typed(t, line)
		write(t, changed, textOf(t, changed)+"my remark\n")
		refused(t, line, changed+" is in the way")
	}
	write(t, "out/tape.bin", "mine")
	typed(t, "run link.toml -o out")
	refused(t, "run link.toml -o out --with tape", "out/tape.bin is in the way")
}

func TestASymbolicLinkIsWrittenThrough(t *testing.T) {
	runHere(t, changingLink)
	require.NoError(t, os.MkdirAll("disk/deep", 0o777))
	write(t, "disk/old.xml", "old")
	require.NoError(t, os.Chmod("disk/old.xml", 0o600))
	require.NoError(t, os.Rename("out/symbols.bin", "disk/big.bin"))
	links := map[string]string{
		"old.xml": "disk/old.xml", "dangling.xml": "disk/new.xml", "chain.xml": "deep/../chained.xml", "deep": "disk/deep",
		"run": "disk/run", "out/symbols.bin": "../disk/big.bin", "loop": "loop",
	}
	for link, target := range links {
		require.NoError(t, os.Symlink(target, link))
	}
	want := digest(typed(t, "export xtce").stdout)
	for link, target := range map[string]string{"old.xml": "disk/old.xml", "dangling.xml": "disk/new.xml", "chain.xml": "disk/chained.xml"} {
		typed(t, "export xtce -o "+link)
		assert.Equal(t, want, digest(textOf(t, target)), link)
	}
	for _, folder := range []string{"run/", "deep", "out"} {
		typed(t, "run link.toml --seed 5 -o "+folder)
	}
	assertSameFile(t, "disk/run/symbols.bin", "disk/deep/symbols.bin")
	assertSameFile(t, "disk/run/symbols.bin", "disk/big.bin")
	assert.Contains(t, execute(t, "export", "xtce", "-o", "loop").stderr, "cannot write loop")
	for link, target := range links {
		got, _ := os.Readlink(link)
		assert.Equal(t, target, got)
	}
	info, err := os.Stat("disk/old.xml")
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode().Perm(), "a private file stays private")
}

func TestPipesDevicesAndOpenFilesAreWrittenDirectly(t *testing.T) {
	runHere(t, changingLink)
	require.NoError(t, syscall.Mkfifo("pipe", 0o666))
	piped := make(chan []byte)
	go func() { data, _ := os.ReadFile("pipe"); piped <- data }()
	typed(t, "channel out -o pipe --format packed")
	assert.Equal(t, digest(textOf(t, "out/symbols.bin")), digest(string(<-piped)))
	typed(t, "channel out -o /dev/null --log /dev/null")

	stdout, err := os.Create("redirected")
	require.NoError(t, err)
	defer stdout.Close()
	_, err = stdout.WriteString("before")
	require.NoError(t, err)
	args := []string{"channel", "out", "--format", "packed", "-o", "/dev/fd/" + strconv.Itoa(int(stdout.Fd()))}
	require.Zero(t, dispatch(t.Context(), args, nil, stdout, io.Discard))
	assert.Equal(t, digest("before"+textOf(t, "out/symbols.bin")), digest(textOf(t, "redirected")))
	logs, _ := filepath.Glob("*.json")
	assert.Empty(t, logs)
}

func TestAReadOnlyFileIsNotReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("kept.xml", []byte("mine"), 0o444))
	refused(t, "export xtce -o kept.xml", "it is read-only")
}

func TestACopyOfAManifestDoesNotMakeAFolderARuns(t *testing.T) {
	runHere(t, "start = 1997-02-20T20:00:00Z\n"+changingLink+"\n[link]")
	require.NoError(t, os.Mkdir("capture", 0o777))
	write(t, "capture/run.json", textOf(t, "out/run.json"))
	write(t, "capture/noisy.soft", "mine")
	typed(t, "run link.toml -o out --only symbols")
	for range 2 {
		typed(t, "channel out --link --format i8 -o passes")
	}
	refused(t, "run link.toml -o capture", "its run.json is a copy")
	refused(t, "run link.toml -o passes", "its run.json is a copy")
	refused(t, "channel out --link -o out", "is not the folder of")
	refused(t, "export xtce --manifest passes/run.json -o passes/channel.json", "would replace a file of passes")
}
