//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func pages(t *testing.T) []string {
	t.Helper()
	reference, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	guides, err := filepath.Glob("../../docs/guides/*.md")
	require.NoError(t, err)
	return slices.Concat(reference, guides, []string{"../../README.md"})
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
		t.Run(strings.TrimPrefix(strings.TrimPrefix(page, "../../"), "docs/"), func(t *testing.T) {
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

// anchors returns the names that GitHub gives to a page's headings.
func anchors(t *testing.T, page string) (names []string) {
	t.Helper()
	punctuation := regexp.MustCompile(`[^\pL\pN_ -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(textOf(t, page), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

func TestLinksInTheDocsLeadSomewhereAndTheReadmeListsEveryPage(t *testing.T) {
	readme := textOf(t, "../../README.md")
	for _, page := range pages(t) {
		if name := strings.TrimPrefix(page, "../../"); name != "README.md" {
			assert.Contains(t, readme, "("+name+")", "the README must list every page")
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(textOf(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && link[2] != "" {
				assert.Contains(t, anchors(t, target), link[2], "%s links to %s", page, target)
			}
		}
	}
}
