package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// openInput opens a file, or standard input for "-".
func openInput(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == standardStream {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name a file in it", path)
	}
	guard(cmd).Reads(path)
	return os.Open(path)
}

// findManifest reads the named manifest or, by default, the one beside the input. Without either it returns nil.
func findManifest(cmd *cobra.Command, named, input string) (*manifest.Manifest, error) {
	if named != "" {
		guard(cmd).Reads(named)
		return manifest.Read(named)
	}
	if input == standardStream {
		return nil, nil
	}
	beside := filepath.Join(filepath.Dir(input), manifest.Name)
	guard(cmd).Reads(beside)
	m, err := manifest.Read(beside)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return m, err
}

// warnIfForeign warns of a file that the manifest lists under its name, but with other contents.
func warnIfForeign(cmd *cobra.Command, m *manifest.Manifest, path string) {
	if m == nil {
		return
	}
	const largest = 64 << 20 // to be hashed, which a quick look at the start of a file should not wait for
	listed, ok := m.Files[filepath.Base(path)]
	if info, err := os.Stat(path); !ok || err != nil || info.Size() == listed.Bytes && listed.Bytes > largest {
		return
	}
	if outdir.Unchanged(path, listed) == nil {
		logger(cmd).Warn(fmt.Sprintf("%s is not as the run wrote it, so the %s beside it may be another run's", path, manifest.Name))
	}
}

// choose reads the values of a flag that takes some of the valid names, in any letter case.
func choose[S ~string](flag string, given []string, valid []S) (chosen []S, _ error) {
	for _, text := range given {
		name := S(strings.ToLower(strings.TrimSpace(text)))
		if !slices.Contains(valid, name) {
			return nil, fmt.Errorf("--%s: %q is not %s%s", flag, text, phrase.Or(valid), suggest.Hint(text, valid))
		}
		chosen = append(chosen, name)
	}
	return chosen, nil
}

// completeWith offers a flag's values to the shell.
func completeWith[S ~string](cmd *cobra.Command, flag string, values []S) {
	var words []string
	for _, v := range values {
		words = append(words, string(v))
	}
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // the flag's name is a constant
	}
}
