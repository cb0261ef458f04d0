// Command compat records the exported Go names of a release, which the tests beside it hold later versions to.
//
//	go run . CHECKOUT testdata/RELEASE
package main

import (
	"bytes"
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: go run . CHECKOUT testdata/RELEASE")
	}
	if err := record(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

// record writes the export data of each package, in a file named after its import path with + for /.
func record(checkout, folder string) error {
	public, err := load(checkout, nil)
	if err := cmp.Or(err, os.MkdirAll(folder, 0o777)); err != nil {
		return err
	}
	for _, p := range public {
		var data bytes.Buffer
		// An empty file set leaves out the paths of this machine.
		if err := gcexportdata.Write(&data, token.NewFileSet(), p); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, strings.ReplaceAll(p.Path(), "/", "+")), data.Bytes(), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// load returns the packages of a checkout that an outside program can import. overlay replaces files, by absolute path.
func load(checkout string, overlay map[string][]byte, patterns ...string) (public []*types.Package, _ error) {
	dir, err := filepath.Abs(checkout)
	if err != nil {
		return nil, err
	}
	if patterns == nil {
		listed, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName}, "./...")
		if err != nil {
			return nil, err
		}
		for _, p := range listed {
			if p.Name != "main" && !isInternal(p.PkgPath) {
				patterns = append(patterns, p.PkgPath)
			}
		}
	}
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes, Overlay: overlay}, patterns...)
	if err != nil {
		return nil, err
	}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, fmt.Errorf("%s: %w", p.PkgPath, p.Errors[0])
		}
		public = append(public, p.Types)
	}
	return public, nil
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }
