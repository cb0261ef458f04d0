package main

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
)

const module = "github.com/gllcds/gllcds"

var (
	checkout, _ = filepath.Abs("../..")
	today       = sync.OnceValues(func() ([]*types.Package, error) { return load(checkout, nil) })
)

// breaks lists what a program that was written against a release would miss in some packages.
func breaks(t *testing.T, now []*types.Package) (found []string) {
	t.Helper()
	releases, err := filepath.Glob("testdata/*")
	require.NoError(t, err)
	require.NotEmpty(t, releases)
	for _, release := range releases {
		files, err := os.ReadDir(release)
		require.NoError(t, err)
		require.NotEmpty(t, files)
		var then []*types.Package
		imports := map[string]*types.Package{}
		for _, file := range files {
			data, err := os.ReadFile(filepath.Join(release, file.Name()))
			require.NoError(t, err)
			p, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), imports, strings.ReplaceAll(file.Name(), "+", "/"))
			require.NoError(t, err)
			then = append(then, p)
		}
		for _, change := range apidiff.ModuleChanges(&apidiff.Module{Path: module, Packages: then}, &apidiff.Module{Path: module, Packages: now}).Changes {
			if !change.Compatible {
				found = append(found, change.Message)
			}
		}
	}
	return found
}

// edited returns today's packages, but with one that has a replacement made in a file.
func edited(t *testing.T, file, old, replacement string) []*types.Package {
	t.Helper()
	path := filepath.Join(checkout, file)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(text), old)
	changed, err := load(checkout, map[string][]byte{path: bytes.ReplaceAll(text, []byte(old), []byte(replacement))}, "./"+filepath.Dir(file))
	require.NoError(t, err)
	all, err := today()
	require.NoError(t, err)
	return append(slices.DeleteFunc(slices.Clone(all), func(p *types.Package) bool { return p.Path() == changed[0].Path() }), changed...)
}

func TestEveryExportedNameOfAReleaseRemainsCompatible(t *testing.T) {
	now, err := today()
	require.NoError(t, err)
	assert.Empty(t, breaks(t, now))
}

func TestTheComparisonFindsABreak(t *testing.T) {
	assert.Equal(t, []string{"./scenarios.Names: removed"}, breaks(t, edited(t, "scenarios/scenarios.go", "Names", "names_")))
	now, err := today()
	require.NoError(t, err)
	without := slices.DeleteFunc(slices.Clone(now), func(p *types.Package) bool { return p.Name() == "rice" })
	assert.Equal(t, []string{"package " + module + "/codec/rice: removed"}, breaks(t, without))
}

// leaks lists the exported names of a package that lead to a type of an internal one.
func leaks(p *types.Package) (found []string) {
	seen := map[types.Type]bool{}
	var visit func(path string, t types.Type)
	members := func(path string, t types.Type) {
		for m := range types.NewMethodSet(t).Methods() {
			if m.Obj().Exported() {
				visit(path+"."+m.Obj().Name(), m.Type())
			}
		}
	}
	visit = func(path string, t types.Type) {
		switch t := types.Unalias(t).(type) {
		case *types.Named:
			for argument := range t.TypeArgs().Types() {
				visit(path, argument)
			}
			if owner := t.Obj().Pkg(); owner != nil && isInternal(owner.Path()) {
				found = append(found, fmt.Sprintf("%s names %s", path, t))
			} else if owner == p && !seen[t] {
				seen[t] = true
				visit(path, t.Underlying())
				members(path, types.NewPointer(t))
			}
		case *types.Struct:
			for f := range t.Fields() {
				if inner, ok := f.Type().Underlying().(*types.Struct); f.Exported() {
					visit(path+"."+f.Name(), f.Type())
				} else if ok && f.Embedded() { // its exported fields are promoted
					visit(path, inner)
				}
			}
		case *types.Signature:
			for _, v := range slices.Concat(slices.Collect(t.Params().Variables()), slices.Collect(t.Results().Variables())) {
				visit(path, v.Type())
			}
		case *types.Interface:
			members(path, t)
		case *types.Map:
			visit(path, t.Key())
			visit(path, t.Elem())
		case interface{ Elem() types.Type }:
			visit(path, t.Elem())
		}
	}
	for _, name := range p.Scope().Names() {
		if token.IsExported(name) {
			visit(p.Name()+"."+name, p.Scope().Lookup(name).Type())
		}
	}
	return found
}

func TestNoExportedSignatureNamesAnInternalType(t *testing.T) {
	now, err := today()
	require.NoError(t, err)
	for _, p := range now {
		assert.Empty(t, leaks(p))
	}
}

func TestTheSearchFindsAnInternalTypeDeepInASignature(t *testing.T) {
	const leak = "type Leak struct{ Hook func() map[string][]*scenario.Scenario }\n\ntype sealedScenario ="
	all := edited(t, "config/config.go", "type sealedScenario =", leak)
	assert.Equal(t, []string{"config.Leak.Hook names " + module + "/internal/run/scenario.Scenario"}, leaks(all[len(all)-1]))
}

// The examples move to a module of their own, where the compiler refuses them anything internal.
func TestAModuleOutsideTheCheckoutUsesEachPart(t *testing.T) {
	outside, parts := t.TempDir(), []string{"cds", "dms", "mds", "instruments", "buffers", "config", "ground"}
	bring := func(name string, edit func(string) string) {
		text, err := os.ReadFile(filepath.Join(checkout, name))
		require.NoError(t, err)
		require.NoError(t, os.MkdirAll(filepath.Join(outside, filepath.Dir(name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(outside, name), []byte(edit(string(text))), 0o666))
	}
	same := func(text string) string { return text }
	bring("go.sum", same)
	bring("go.mod", func(text string) string {
		return strings.Replace(text, module, "example.org/outside", 1) + fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, checkout)
	})
	for _, part := range parts {
		bring(part+"/example_test.go", same)
	}
	cmd := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "./...")
	cmd.Dir = outside
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	for _, part := range parts {
		assert.Regexp(t, `(?m)^ok\s+example.org/outside/`+part+`\s+\S+$`, string(out), "an example must have run")
	}
}
