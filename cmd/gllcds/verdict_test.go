package main

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func assertEnds(t *testing.T, line string, status int, want string) {
	t.Helper()
	got := execute(t, strings.Fields(line)...)
	assert.Equal(t, status, got.status, line)
	assert.Contains(t, got.stdout+got.stderr, want, line)
	assert.Equal(t, status == 0, strings.Contains(got.stdout, "PASS"), line)
}

func TestNothingPassesThatWasNotTested(t *testing.T) {
	runHere(t, changingLink)
	write(t, "nothing", "")
	write(t, "ess.toml", "duration = '5m'\ncommand = [{at = '0s', op = '6TMCHG', mode = 'ESS'}]")
	typed(t, "run ess.toml -o ess")
	typed(t, "channel out -o hopeless.soft --ebn0 -3")
	assertEnds(t, "score ess --packets nothing --junit score.xml", exitBadInput, "ess: there was nothing to test: the run sent no packets")
	assert.NoFileExists(t, "score.xml")
	assertEnds(t, "score ess --packets out/packets.bin", exitFaults, "invented")
	for _, output := range []string{"--frames", "--vcdus", "--packets"} {
		assertEnds(t, "score out --strict --log hopeless.soft.log.json "+output+" nothing", exitBadInput, "there was nothing to test: the channel left none")
		assertEnds(t, "score out --max-lost 9999 "+output+" nothing", exitFaults, "FAIL: 0 of")
	}
	assertEnds(t, "conform --exec exit --case long-noise-only", exitBadInput, "there was nothing to test")
}

func TestALogOfAnotherRunIsRefusedThoughItCameThroughAPipe(t *testing.T) {
	runHere(t, changingLink)
	write(t, "two.bin", textOf(t, "out/frames.bin")[:2*2048])
	for _, c := range []struct {
		run, channel string
		status       int
		want         string
	}{
		{"", "", 0, "PASS"},
		{"", "--stop 2.5f", 0, "PASS"},
		{"", "--stop 100f", 0, "PASS"},
		{"--seed 2", "", exitBadInput, "another run than out"},
		{"--seed 2", "--stop 2.5f", exitBadInput, "another run than out"},
		{"--duration 3m", "", exitBadInput, "cut short without --stop"},
		{"--duration 1h", "", exitBadInput, "another run than out"},
	} {
		piped(t, typed(t, "run link.toml -o - "+c.run).stdout, "channel - -o a.bin "+c.channel)
		assertEnds(t, "score out --frames two.bin --max-lost 99 --strict --log a.bin.log.json", c.status, c.want)
		if strings.Contains(c.run, "duration") { // the first release logged no hash of a pipe
			write(t, "a.bin.log.json", regexp.MustCompile(`"read_sha256".*`).ReplaceAllString(textOf(t, "a.bin.log.json"), ""))
			assertEnds(t, "score out --frames two.bin --max-lost 99 --log a.bin.log.json", c.status, c.want)
		}
	}
}

func TestDecodeNoticesTheManifestOfAnotherRun(t *testing.T) {
	const warning = "the manifest is not this capture's"
	runHere(t, changingLink)
	typed(t, "channel out -o out/old.soft --skip 1.5f --ebn0 3")
	capture := textOf(t, "out/old.soft")
	assert.NotContains(t, typed(t, "decode out/old.soft -o back").stderr, warning)

	typed(t, "run link.toml -o out --seed 2 --only symbols")
	assert.Contains(t, typed(t, "decode out/old.soft -o back").stderr, warning)
	assert.Contains(t, textOf(t, "back/decode.json"), warning)
	assert.Contains(t, piped(t, capture, "decode - --manifest out/run.json -o back").stderr, warning)

	var stored map[string]any
	require.NoError(t, json.Unmarshal([]byte(textOf(t, "out/run.json")), &stored))
	delete(stored, "frame_checks") // as the first release wrote it
	text, err := json.Marshal(stored)
	require.NoError(t, err)
	write(t, "out/run.json", string(text))
	assert.Contains(t, typed(t, "decode out/old.soft -o back").stderr, "out/old.soft.log.json was made from another run")
}

func TestAFileOfAnotherRunIsNoticedBesideAManifest(t *testing.T) {
	runHere(t, changingLink)
	typed(t, "run link.toml -o other --seed 2")
	for line, file := range map[string]string{"inspect out/frames.bin": "frames.bin", "export pcap out --layer vcdus": "vcdus.bin"} {
		assert.NotContains(t, typed(t, line).stderr, "another run")
		write(t, "out/"+file, textOf(t, "other/"+file))
		assert.Contains(t, typed(t, line).stderr, file+" is not as the run wrote it")
	}
}
