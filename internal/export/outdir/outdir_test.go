package outdir

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var kind = Kind{Noun: "an earlier run", Marker: "run.json", Patterns: []string{"*.bin", "images/*.png"}}

const mark = `{"generator": "gllcds"}`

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
	d, err := Create(root, kind)
	require.NoError(t, err)
	lay(t, d.stage, all)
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
	for _, theirs := range []files{{"symbols.bin": "mine"}, {"run.json": `{"tool": "other"}`}} {
		root := t.TempDir()
		lay(t, root, theirs)
		_, err := Create(root, kind)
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
	lay(t, root, files{previous + "/run.json": mark, previous + "/symbols.bin": "old", "symbols.bin": "new", stagePrefix + "1/run.json": mark})
	stage(t, root, nil).Discard()
	assert.Equal(t, files{"run.json": mark, "symbols.bin": "old"}, contents(t, root))
}

func TestAFileTakesItsNameOnlyOnCommit(t *testing.T) {
	root := t.TempDir()
	lay(t, root, files{"a": "old"})
	for _, commit := range []bool{false, true} {
		f, err := CreateFile(filepath.Join(root, "a"))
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
