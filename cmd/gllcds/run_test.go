package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"image"
	"image/png"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/scenarios"
)

func succeed(tb testing.TB, args ...string) string {
	tb.Helper()
	got := execute(tb, args...)
	require.Equal(tb, 0, got.status, got.stderr)
	return got.stdout
}

func write(tb testing.TB, name, text string) {
	tb.Helper()
	require.NoError(tb, os.WriteFile(name, []byte(text), 0o666))
}

// digests returns the hash of every file under a folder.
func digests(t *testing.T, root string) map[string]string {
	t.Helper()
	found := map[string]string{}
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			found[name] = digest(textOf(t, root+"/"+name))
		}
		return err
	}))
	return found
}

func names(t *testing.T, root string) string {
	t.Helper()
	return strings.Join(slices.Sorted(maps.Keys(digests(t, root))), " ")
}

func pixels(t *testing.T, path string) image.Image {
	t.Helper()
	picture, err := png.Decode(strings.NewReader(textOf(t, path)))
	require.NoError(t, err)
	return picture
}

func assertDecodesToItself(t *testing.T, scenario string) {
	t.Helper()
	t.Chdir(t.TempDir())
	succeed(t, "run", scenario, "-o", "out")
	succeed(t, "decode", "out/symbols.bin", "-o", "back")
	for _, name := range []string{"frames.bin", "vcdus.bin", "packets.bin", "tdm.bin"} {
		assertSameFile(t, "out/"+name, "back/"+name)
	}
	for name := range digests(t, "out") {
		if stem, ok := strings.CutSuffix(name, "-sent.png"); ok {
			assert.True(t, assert.ObjectsAreEqual(pixels(t, "out/"+name), pixels(t, "back/"+stem+".png")), name)
		}
	}
}

func TestTheRealEuropaPictureComesBackFromItsSymbols(t *testing.T) {
	assertDecodesToItself(t, testenv.Reference(t, "scenarios/europa.toml"))
	assert.FileExists(t, "back/images/0001.png")
}

func TestEveryExampleDecodesToWhatWasSent(t *testing.T) {
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			if name != "one-picture" {
				testenv.Long(t)
			}
			assertDecodesToItself(t, name)
		})
	}
}

func TestARunsFolderHoldsWhatItsManifestSays(t *testing.T) {
	t.Chdir(t.TempDir())
	summary := succeed(t, "run", "one-picture", "-o", "my out", "--with", "tape,EHR")
	assert.Contains(t, summary, "71 frames")
	assert.Contains(t, summary, "gllcds decode 'my out/symbols.bin' -o back")
	assert.Equal(t, "ehr.bin events.jsonl frames.bin frames.csv images/0001-sent.png images/0001-source.png low-rate.bin "+
		"packets.bin packets.csv report.html run.json symbols.bin tape.bin tdm.bin vcdus.bin", names(t, "my out"))

	m, err := manifest.Read("my out/run.json")
	require.NoError(t, err)
	files := digests(t, "my out")
	assert.Len(t, m.Files, len(files)-1)
	for name, file := range m.Files {
		assert.Equal(t, files[name], file.SHA256, name)
	}
	assert.Equal(t, 4*m.Files["frames.bin"].Bytes, m.Files["symbols.bin"].Bytes)
	assert.Equal(t, int64(13*80*840), m.Files["tape.bin"].Bytes)
	assert.Equal(t, int64(4*3600*150), m.Files["ehr.bin"].Bytes)

	assert.True(t, strings.HasPrefix(textOf(t, "my out/frames.csv"),
		"frame,sclk,rate,first_symbol,channels\n0,04000000:00:0:0,80,0,4 4 4 4\n1,04000003:34:2:0,80,65536,4 4 4 4\n"))
	rows, err := csv.NewReader(strings.NewReader(textOf(t, "my out/packets.csv"))).ReadAll()
	require.NoError(t, err)
	assert.Len(t, rows, 1+int(m.Totals.AllPackets().Made))
	assert.Equal(t, "sclk,type,apid,psn,vcid,bytes,fate,made,settled,heard", strings.Join(rows[0], ","))
	assert.Equal(t, "04000000:00:0:0,PWH1,47,0,4,442,sent,04000000:00:0:0,04000003:34:2:0,true", strings.Join(rows[1], ","))
	assert.True(t, strings.HasPrefix(textOf(t, "my out/events.jsonl"),
		`{"sclk":"04000000:00:0:0","kind":"command","message":"6TMCHG mode=ZL6","line":12}`+"\n"))

	succeed(t, "run", "one-picture", "-o", "my out", "--only", "symbols")
	assert.Equal(t, "run.json symbols.bin", names(t, "my out"))
	assert.Equal(t, files["symbols.bin"], digests(t, "my out")["symbols.bin"])
	assert.Equal(t, files["symbols.bin"], digest(succeed(t, "run", "one-picture", "-o", "-")))
	assert.Equal(t, files["packets.bin"], digest(succeed(t, "run", "one-picture", "-o", "-", "--only", "packets")))
	assert.NotEqual(t, files["symbols.bin"], digest(succeed(t, "run", "one-picture", "-o", "-", "--seed", "2")))
}

func TestBadInputIsAClearErrorBeforeAnythingIsWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	encoded := func(picture image.Image) string {
		var b bytes.Buffer
		require.NoError(t, png.Encode(&b, picture))
		return b.String()
	}
	write(t, "deep.png", encoded(image.NewGray16(image.Rect(0, 0, 8, 8))))
	write(t, "wide.png", encoded(image.NewGray(image.Rect(0, 0, 801, 8))))
	write(t, "short.pgm", "P5 800 800 255\nabc")
	with := func(file string) string { return "duration = '1h'\n[instruments.ssi]\nimages = ['" + file + "']" }
	for text, want := range map[string]string{
		with("gone.png"):  `^s.toml:3: .*gone.png`,
		with("deep.png"):  `^s.toml:\d: .*deep.png.*16`,
		with("wide.png"):  `^s.toml:\d: .*wide.png.*801`,
		with("short.pgm"): `^s.toml:\d: .*short.pgm.*(short|truncated|ends)`,
		"duration = '1h'\nsed = 1\n[[command]]\nat = '0s'\nop = 'recrod'":          `^s.toml:2: .*seed.*\ns.toml:5: .*record`,
		"duration = '1h'\ncommand = [{at='0s', op='reset'},\n{at='1s', op='bdt'}]": `^s.toml:3: mode-and-recording: .*\n.*\n.*nothing was written`,
	} {
		write(t, "s.toml", text)
		for _, output := range []string{"out", "-"} {
			got := execute(t, "run", "s.toml", "-o", output)
			assert.Equal(t, exitBadInput, got.status)
			assert.Regexp(t, want, got.stderr)
			assert.Empty(t, got.stdout)
			assert.NoDirExists(t, "out")
		}
	}
	for line, want := range map[string]string{
		"run europa-flybi -o out":                   "did you mean europa-flyby?",
		"run one-picture":                           "-o DIR",
		"run one-picture -o out --only symbol":      "did you mean symbols?",
		"run one-picture -o - --only images":        "standard output takes one stream",
		"run one-picture -o out --duration 100000d": "duration",
		"run one-picture -o .":                      "is not the folder of an earlier run",
		"new one-pictur":                            "did you mean one-picture?",
		"sweep one-picture":                         "--vary",
		"sweep one-picture --vary picture.qq=1":     "did you mean q?",
	} {
		got := execute(t, strings.Fields(line)...)
		assert.Equal(t, exitBadInput, got.status, line)
		assert.Contains(t, got.stderr, want)
	}
	assert.Equal(t, "deep.png s.toml short.pgm wide.png", names(t, "."))
}

func TestCheckPredictsTheFindingsAndTotalsOfRun(t *testing.T) {
	t.Chdir(t.TempDir())
	checked := execute(t, "check", "overflow")
	assert.Equal(t, exitFaults, checked.status)
	findings, _, _ := strings.Cut(checked.stdout, "2 findings")
	assert.Contains(t, findings, "remedy: GL7")
	assert.True(t, strings.HasPrefix(succeed(t, "run", "overflow", "-o", "out"), findings))

	var v verdict
	require.NoError(t, json.Unmarshal([]byte(execute(t, "check", "overflow", "--json").stdout), &v))
	m, err := manifest.Read("out/run.json")
	require.NoError(t, err)
	assert.Equal(t, m.Totals, *v.Totals)
	assert.Equal(t, int64(strings.Count(textOf(t, "out/packets.csv"), ",dropped,")), v.Findings[0].Lost.Packets)
}

func TestCheckTellsABrokenRuleFromASlipOfThePen(t *testing.T) {
	scenario := func(keys string) string {
		return "duration = '1h'\ncommand = [{at = '1rim', op = '6TMCHG', " + keys + "}]"
	}
	got := executeWithInput(t, scenario("mode = 'DH4'"), "check", "-")
	assert.Equal(t, exitFaults, got.status)
	assert.Regexp(t, `^standard input:2: invalid-value: at 04000001:00:0:0, mode "DH4" is not in Table 29.*§3.10.6.1`, got.stdout)
	assert.Equal(t, exitBadInput, executeWithInput(t, scenario("mood = 'DL4'"), "check", "-").status)
	assert.Equal(t, 0, executeWithInput(t, scenario("mode = 'DL4'"), "check", "-").status)
}

func TestTheExamplesThatAreMeantToBeSoundHaveNoFinding(t *testing.T) {
	list := succeed(t, "new", "--list")
	for _, name := range []string{"all-packets", "europa-flyby", "one-picture", "record-formats"} {
		assert.Contains(t, list, name+" ")
		got := executeWithInput(t, succeed(t, "new", name), "check", "-")
		assert.Equal(t, 0, got.status, got.stdout)
	}
}

func TestCompletionKnowsExamplesAndModes(t *testing.T) {
	assert.Contains(t, succeed(t, "__complete", "run", "eu"), "europa-flyby\n")
	assert.Contains(t, succeed(t, "__complete", "sweep", "overflow", "--vary", "en"), "encounter.\n")
	assert.Contains(t, succeed(t, "__complete", "sweep", "overflow", "--vary", "encounter.mode=AL4,G"), "encounter.mode=AL4,GL8\n")
}
