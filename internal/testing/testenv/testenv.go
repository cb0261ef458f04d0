// Package testenv finds the reference data and outside tools that tests need.
// What is absent skips the test, except under CI=true, where it fails it.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Reference returns the path of a file under the folder that GLLCDS_REFERENCE names.
func Reference(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("GLLCDS_REFERENCE")
	if root == "" {
		Missing(tb, "the reference data (set GLLCDS_REFERENCE to its folder)")
	}
	path := filepath.Join(root, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "the reference file "+path)
	}
	return path
}

// Tool returns the path of the first of the named programs that is installed.
func Tool(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(tb, "the program "+names[0])
	return ""
}

// Missing ends a test that cannot run without what is described.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("this test needs %s", what)
	}
	tb.Skipf("this test needs %s", what)
}

// Long leaves a slow test to make test-long.
func Long(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("slow: make test-long runs it")
	}
}
