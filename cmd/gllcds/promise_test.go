package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The files in testdata/released were made from the first release, by the two functions below. They never lose a line.

// commandLine lists every command, and every flag with its short form, its type and its default.
func commandLine(cmd *cobra.Command) (lines []string) {
	lines = []string{cmd.CommandPath()}
	for _, flags := range []*pflag.FlagSet{cmd.LocalFlags(), cmd.InheritedFlags()} {
		flags.VisitAll(func(f *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s %s %q", cmd.CommandPath(), f.Name, f.Value.Type(), f.DefValue))
			if f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
			}
		})
	}
	for _, sub := range cmd.Commands() {
		lines = append(lines, commandLine(sub)...)
	}
	return lines
}

type jsonSchema struct {
	Ref                     string `json:"$ref"`
	Properties, Definitions map[string]*jsonSchema
	Items, If, Then         *jsonSchema
	AllOf, AnyOf, OneOf     []*jsonSchema
	Enum                    []any
	Pattern                 string
	Required                []string
}

var eitherCase = regexp.MustCompile(`\[(.).\]|[\^$()]`)

// scenarioKeys lists every key that a JSON Schema of scenarios allows, whether it may be left out, and each of its choices.
func scenarioKeys(root, s *jsonSchema, path string) (lines []string) {
	if s == nil {
		return nil
	}
	if name, ok := strings.CutPrefix(s.Ref, "#/definitions/"); ok {
		s = root.Definitions[name]
	}
	for _, value := range s.Enum {
		lines = append(lines, fmt.Sprintf("%s = %v", path, value))
	}
	for key, inner := range s.Properties {
		lines = append(lines, path+"."+key)
		if !slices.Contains(s.Required, key) {
			lines = append(lines, path+"."+key+" is optional")
		}
		lines = append(lines, scenarioKeys(root, inner, path+"."+key)...)
	}
	for _, inner := range slices.Concat(s.AllOf, s.AnyOf, s.OneOf, []*jsonSchema{s.Items}) {
		lines = append(lines, scenarioKeys(root, inner, path)...)
	}
	if s.If != nil {
		for _, condition := range s.If.Properties { // the op, or the instrument
			for choice := range strings.SplitSeq(eitherCase.ReplaceAllString(condition.Pattern, "$1"), "|") {
				lines = append(lines, scenarioKeys(root, s.Then, path+"("+choice+")")...)
			}
		}
	}
	return lines
}

// assertKept demands each line of the release. A line may give several choices of one key.
func assertKept(t *testing.T, file string, now []string) {
	t.Helper()
	released := strings.TrimSpace(textOf(t, filepath.Join(here, "testdata", "released", file)))
	for line := range strings.SplitSeq(released, "\n") {
		wanted := []string{line}
		if key, choices, ok := strings.Cut(line, " = "); ok {
			wanted = strings.Split(key+" = "+strings.ReplaceAll(choices, ", ", "\n"+key+" = "), "\n")
		}
		for _, want := range wanted {
			assert.True(t, slices.Contains(now, want), "the release had: %s", want)
		}
	}
}

func TestEveryCommandAndFlagOfTheReleaseRemains(t *testing.T) {
	assertKept(t, "commands.txt", commandLine(newRoot()))
}

func TestEveryScenarioKeyAndChoiceOfTheReleaseRemains(t *testing.T) {
	var root jsonSchema
	require.NoError(t, json.Unmarshal([]byte(succeed(t, "export", "schema")), &root))
	assertKept(t, "keys.txt", scenarioKeys(&root, &root, "scenario"))
}

func TestTheExamplesOfTheReleaseStillOpenAndKeepTheirNames(t *testing.T) {
	examples, err := filepath.Glob(filepath.Join(here, "testdata", "released", "*.toml"))
	require.NoError(t, err)
	require.Len(t, examples, 6)
	for _, path := range examples {
		assert.Less(t, execute(t, "check", path, "--duration", "10m").status, exitBadInput, path)
		succeed(t, "new", strings.TrimSuffix(filepath.Base(path), ".toml"))
	}
}

// The release wrote the first commands' results, and today's program goes on from them.
func TestTheLogsAndFoldersOfTheReleaseStillServe(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS(".", os.DirFS(filepath.Join(here, "testdata", "v1"))))
	require.NoError(t, os.CopyFS(".", os.DirFS(filepath.Join(here, "testdata", "released"))))
	for _, log := range []string{"folder.log.json", "pipe.log.json"} {
		typed(t, "score run --frames run/frames.bin --log "+log)
	}
	typed(t, "channel run -o folder --format packed")
	write(t, "back/eng.csv", "the release's")
	write(t, "back/notes.csv", "mine")
	typed(t, "decode run/symbols.bin -o back --only frames")
	assert.NoFileExists(t, "back/eng.csv")
	assert.Equal(t, "mine", textOf(t, "back/notes.csv"))
}
