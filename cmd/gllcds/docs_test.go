//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func pages(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	return append(paths, "../../README.md")
}

// Each page's sh blocks run in turn in an empty folder, and print the text block that follows one.
// What needs a server or another program is a console block.
func TestTheCommandsInTheDocsRun(t *testing.T) {
	testenv.Long(t)
	bash, path := testenv.Tool(t, "bash"), "PATH="+filepath.Dir(program(t))+":"+os.Getenv("PATH")
	inCheckout := strings.NewReplacer("go run ./cmd/gllcds", "gllcds", "make test", ":")
	for _, page := range pages(t) {
		var script, shown string
		for _, block := range regexp.MustCompile("(?ms)^```sh\n(.*?)^```(?:\n\n```text\n(.*?)^```)?").FindAllStringSubmatch(textOf(t, page), -1) {
			script, shown = script+inCheckout.Replace(block[1]), shown+block[2]
		}
		if script == "" {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), bash, "-ex", "-c", script)
			cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), path)
			out, err := cmd.CombinedOutput()
			assert.NoError(t, err, string(out[max(len(out)-2000, 0):]))
			for line := range strings.Lines(shown) {
				assert.Contains(t, string(out), line)
			}
		})
	}
}

func TestLinksInTheDocsLeadSomewhereAndTheReadmeListsEveryPage(t *testing.T) {
	readme := textOf(t, "../../README.md")
	for _, page := range pages(t) {
		if name := filepath.Base(page); name != "README.md" {
			assert.Contains(t, readme, "(docs/"+name+")")
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(textOf(t, page), -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), link[1]))
			assert.NoError(t, err, page)
		}
	}
}
