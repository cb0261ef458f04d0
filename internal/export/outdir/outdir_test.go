package outdir

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

var kind = Kind{Noun: "an earlier run", Marker: "run.json", Patterns: []string{"*.bin", "images/*.png"}}

// mark is a marker from before markers listed their files.
const mark = `{"generator": "gllcds", "format_version": 1}`

type files map[string]string

func contents(t *testing.T, root string) files {
	t.Helper()
	found := files{}
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			var data []byte
			data, err = os.ReadFile(filepath.Join(root, name))
			found[name] = string(data)
		}
		return err
	}))
	return found
}

func lay(t *testing.T, root string, all files) {
	t.Helper()
	for name, text := range all {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(root, name), []byte(text), 0o666))
	}
}

func stage(t *testing.T, root string, all files) *Dir {
	t.Helper()
	d, err := new(Guard).Folder(root, kind)
	require.NoError(t, err)
	for name, text := range all {
		require.NoError(t, d.WriteFile(name, []byte(text)))
	}
	return d
}

func TestANewRunReplacesOnlyTheOldRunsFiles(t *testing.T) {
	root := t.TempDir()
	lay(t, root, files{"run.json": mark, "tape.bin": "old", "images/1.png": "old", "notes.txt": "mine"})
	d := stage(t, root, files{"run.json": mark + " ", "symbols.bin": "new"})
	require.NoError(t, d.Commit())
	d.Discard()
	assert.Equal(t, files{"run.json": mark + " ", "symbols.bin": "new", "notes.txt": "mine"}, contents(t, root))
}

func TestAFolderThatIsNotARunsIsLeftAlone(t *testing.T) {
	for _, theirs := range []files{
		{"symbols.bin": "mine"}, {"run.json": `{"tool": "other"}`},
		{"run.json": `{"tool":"gllcds-wrapper"}`, "tape.bin": "mine"}, {"run.json": `{"generator":"gllcds"}`},
		{"run.json": `{"generator":"gllcds-wrapper","format_version":1}`}, {"run.json": `{"of":` + mark + `}`}, {"run.json/a": mark},
	} {
		root := t.TempDir()
		lay(t, root, theirs)
		_, err := new(Guard).Folder(root, kind)
		require.ErrorContains(t, err, "is not the folder of an earlier run")
		assert.Equal(t, theirs, contents(t, root))
	}
}

func TestDiscardLeavesWhatWasThere(t *testing.T) {
	root, old := filepath.Join(t.TempDir(), "out"), files{"run.json": mark, "symbols.bin": "old"}
	stage(t, root, old).Discard()
	assert.NoDirExists(t, root)

	lay(t, root, old)
	stage(t, root, files{"run.json": mark, "symbols.bin": "new"}).Discard()
	assert.Equal(t, old, contents(t, root))
}

func TestACommitThatWasKilledHalfWayIsUndone(t *testing.T) {
	root := t.TempDir()
	lay(t, root, files{previous + "/run.json": mark, previous + "/symbols.bin": "old", "symbols.bin": "new", "tape.bin": "new",
		previous + "/" + journal: "symbols.bin\ntape.bin\nrun.json", stagePrefix + "1/run.json": mark})
	stage(t, root, nil).Discard()
	assert.Equal(t, files{"run.json": mark, "symbols.bin": "old"}, contents(t, root))
}

func TestAFileTakesItsNameOnlyOnCommit(t *testing.T) {
	root := t.TempDir()
	lay(t, root, files{"a": "old"})
	for _, commit := range []bool{false, true} {
		f, err := new(Guard).File(filepath.Join(root, "a"))
		require.NoError(t, err)
		_, err = f.Write([]byte("new"))
		require.NoError(t, err)
		want := "old"
		if commit {
			require.NoError(t, f.Commit())
			want = "new"
		}
		f.Discard()
		assert.Equal(t, files{"a": want}, contents(t, root))
	}
}

// finish writes a whole folder, with a marker that lists its files.
func finish(t *testing.T, root string, all files) {
	t.Helper()
	d := stage(t, root, all)
	defer d.Discard()
	marker, err := json.Marshal(map[string]any{"generator": "gllcds", "format_version": 1, "files": d.Files()})
	require.NoError(t, err)
	require.NoError(t, d.WriteFile(kind.Marker, marker))
	require.NoError(t, d.Commit())
}

func TestOnlyWhatTheMarkerListsAndNobodyChangedIsReplaced(t *testing.T) {
	root := t.TempDir()
	finish(t, root, files{"a.bin": "old", "b.bin": "old", "c.bin": "old"})
	lay(t, root, files{"b.bin": "odd", "tape.bin": "mine"})
	for _, name := range []string{"b.bin", "tape.bin"} {
		d := stage(t, root, nil)
		assert.ErrorContains(t, d.WriteFile(name, nil), name+" is in the way")
		d.Discard()
	}
	finish(t, root, files{"a.bin": "new"})
	got := contents(t, root)
	delete(got, kind.Marker)
	assert.Equal(t, files{"a.bin": "new", "b.bin": "odd", "tape.bin": "mine"}, got)
}

func TestAQuickFolderNoticesAnEditOfTheSameSize(t *testing.T) {
	quick, root := kind, t.TempDir()
	quick.Quick = true
	d, err := new(Guard).Folder(root, quick)
	require.NoError(t, err)
	require.NoError(t, d.WriteFile("a.bin", []byte("123456789")))
	listed := d.Files()["a.bin"]
	d.Discard()
	assert.Equal(t, manifest.File{Bytes: 9, CRC32C: "e3069283"}, listed, "the check value of CRC-32C")

	lay(t, root, files{"same": "123456789", "edited": "123456780"})
	assert.NotNil(t, Unchanged(filepath.Join(root, "same"), listed))
	assert.Nil(t, Unchanged(filepath.Join(root, "edited"), listed))
}

func TestAFileThatComesOrChangesDuringTheWorkIsSpared(t *testing.T) {
	for _, name := range []string{"a.bin", "b.bin"} {
		root := t.TempDir()
		finish(t, root, files{"a.bin": "old"})
		d := stage(t, root, files{"a.bin": "new", "b.bin": "new", "run.json": mark})
		lay(t, root, files{name: "mine"})
		assert.ErrorContains(t, d.Commit(), "is in the way")
		d.Discard()
		assert.Equal(t, "mine", contents(t, root)[name])
	}
}

func TestACommitThatFailsHalfWayIsUndone(t *testing.T) {
	root := t.TempDir()
	finish(t, root, files{"a.bin": "old"})
	lay(t, root, files{"images": "a file, where a folder is needed"})
	before := contents(t, root)
	d := stage(t, root, files{"a.bin": "new", "b.bin": "new", "images/1.png": "new", "run.json": mark})
	assert.ErrorContains(t, d.Commit(), "cannot finish")
	d.Discard()
	assert.Equal(t, before, contents(t, root))
}

func TestAMarkerCannotClaimFilesOutsideItsFolder(t *testing.T) {
	top := t.TempDir()
	const empty = `{"bytes":0,"sha256":"e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"}`
	lay(t, top, files{"mine": "", "out/run.json": `{"generator":"gllcds","format_version":1,"files":{"../mine":` + empty + `}}`})
	finish(t, filepath.Join(top, "out"), nil)
	assert.FileExists(t, filepath.Join(top, "mine"))
}

func TestAFolderHasOneWriterAtATime(t *testing.T) {
	root := filepath.Join(t.TempDir(), "out")
	first := stage(t, root, files{"a.bin": "first", "run.json": mark})
	_, err := new(Guard).Folder(root+"/.", kind)
	require.ErrorIs(t, err, errBusy)
	require.NoError(t, first.Commit())
	first.Discard()
	assert.Equal(t, files{"a.bin": "first", "run.json": mark}, contents(t, root))
	finish(t, root, nil)
}

func TestAFileBeingWrittenOutlivesANewWriterOfItsFolder(t *testing.T) {
	root := t.TempDir()
	f, err := new(Guard).File(filepath.Join(root, "noisy.soft"))
	require.NoError(t, err)
	defer f.Discard()
	finish(t, root, nil)
	assert.NoError(t, f.Commit())
}

func TestAnInputThatIsNotedLateIsStillSpared(t *testing.T) {
	root, g := t.TempDir(), new(Guard)
	lay(t, root, files{"a": "mine"})
	f, err := g.File(filepath.Join(root, "a"))
	require.NoError(t, err)
	g.Reads(filepath.Join(root, "a"))
	assert.ErrorContains(t, f.Commit(), "would replace the input")
	f.Discard()
	assert.Equal(t, files{"a": "mine"}, contents(t, root))
}

func FuzzMarker(f *testing.F) {
	f.Add(`{"generator":"gllcds","format_version":1,"files":{"a/../../b":{"bytes":0,"sha256":"0"},"c":null}}`)
	root := f.TempDir()
	f.Fuzz(func(t *testing.T, marker string) {
		lay(t, root, files{kind.Marker: marker})
		for name := range kind.list(root) {
			require.True(t, filepath.IsLocal(name), name)
		}
	})
}
