// Package outdir is the one way in which commands write files and folders. Its rule:
//
//   - An output never replaces an input of the command, nor any file of a run that the command reads.
//   - In an output folder, only what an earlier command provably wrote there is replaced.
//   - A folder has one writer at a time.
//   - A symbolic link is written through, and a device or a pipe is written directly.
//   - Anything else appears whole or not at all.
package outdir

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Stdout is the name that stands for standard output.
const Stdout = "-"

// Guard knows what one command reads, and makes its outputs. The zero value knows no inputs.
type Guard struct {
	Stdout io.Writer
	Kinds  []Kind // of the folders whose files belong together

	inputs  []input
	unseen  []string // inputs whose folders have yet to be looked at
	writing []*File
}

// input is known by its identity, so no link or spelling of its name can hide it.
type input struct {
	fs.FileInfo
	role string
}

// Reads notes files or folders that the command reads. It may be called until the outputs are committed.
func (g *Guard) Reads(paths ...string) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			g.inputs = append(g.inputs, input{info, "the input " + path})
		}
	}
	g.unseen = append(g.unseen, paths...)
}

// ReadsStandardInput notes the file behind r, if there is one.
func (g *Guard) ReadsStandardInput(r io.Reader) {
	if f, ok := r.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			g.inputs = append(g.inputs, input{info, "the file on standard input"})
			g.unseen = append(g.unseen, fmt.Sprint("/proc/self/fd/", f.Fd())) // Linux tells where it is
		}
	}
}

// spare refuses to replace a file that is an input.
func (g *Guard) spare(name string, existing fs.FileInfo) error {
	g.noteFolders()
	if i := find(g.inputs, existing); i >= 0 {
		return fmt.Errorf("writing %s would replace %s: choose another output", name, g.inputs[i].role)
	}
	return nil
}

// noteFolders notes all the files of each run that is an input, or that has one among its files.
func (g *Guard) noteFolders() {
	var named, near []string
	for _, path := range g.unseen {
		target, _ := filepath.EvalSymlinks(path)
		if info, err := os.Stat(target); err == nil && info.IsDir() {
			named = append(named, target)
		} else if dir := filepath.Dir(target); err == nil {
			near = append(near, filepath.Dir(path), dir, filepath.Join(dir, ".."), filepath.Join(dir, "..", ".."))
		}
	}
	g.unseen = nil
	direct := g.inputs
	for _, root := range slices.Compact(slices.Sorted(slices.Values(append(near, named...)))) {
		for _, kind := range g.Kinds {
			read := slices.Contains(named, root)
			var members []input
			for name := range kind.list(root) {
				if info, err := os.Stat(filepath.Join(root, name)); err == nil {
					members = append(members, input{info, "a file of " + root + ", which is being read"})
					read = read || find(direct, info) >= 0
				}
			}
			if read {
				g.inputs = append(g.inputs, members...)
			}
		}
	}
}

func find(inputs []input, file fs.FileInfo) int {
	return slices.IndexFunc(inputs, func(in input) bool { return os.SameFile(in.FileInfo, file) })
}

// follow returns the place that path leads to through any symbolic links, whether or not something is there.
func follow(path string) string {
	const maxLinks = 255 // a loop is left for the system to report
	for range maxLinks {
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(cmp.Or(dir, "."))
		if err != nil {
			break
		}
		path = filepath.Join(dir, name)
		target, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target // Join would take .. for a mere name
		}
	}
	return path
}

// isDescriptor reports whether a place stands for a file that is already open, as /dev/stdout does.
func isDescriptor(place string) bool {
	return strings.HasPrefix(place, "/dev/fd/") || strings.HasPrefix(place, "/proc/") && filepath.Base(filepath.Dir(place)) == "fd"
}

// IsStream reports whether path is standard output, a device or a pipe: an output with no place beside it for other files.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return path == Stdout || err == nil && !info.IsDir() && (!info.Mode().IsRegular() || isDescriptor(follow(path)))
}
