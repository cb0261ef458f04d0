package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

var (
	// here is this package's folder, since tests change the working one.
	here, _ = os.Getwd()
	// built holds the programs that tests have built.
	built string
)

func TestMain(m *testing.M) {
	var err error
	if built, err = os.MkdirTemp("", "gllcds-test"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(built)
	m.Run()
}

func build(variant string, env ...string) (string, error) {
	path := filepath.Join(built, variant, "gllcds")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, ".")
	cmd.Dir, cmd.Stderr, cmd.Env = here, os.Stderr, append(os.Environ(), env...)
	return path, cmd.Run()
}

var buildPlain = sync.OnceValues(func() (string, error) { return build("plain") })

// program returns the path of the real program, for tests of what only a process shows.
func program(tb testing.TB) string {
	tb.Helper()
	testenv.Long(tb) // it has to be linked first
	path, err := buildPlain()
	require.NoError(tb, err)
	return path
}
