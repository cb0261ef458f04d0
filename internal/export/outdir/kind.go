package outdir

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Kind describes the folders of one command.
type Kind struct {
	Noun string // such as "an earlier run"
	// Marker is the file whose presence means that the folder is complete. It is a JSON object
	// with "generator": "gllcds", a "format_version", and "files" as Dir.Files gives them.
	Marker string
	// Patterns match, with path.Match, the files of a folder from before its marker had "files".
	Patterns []string
	// Quick lists files by CRC-32C, which is enough to notice an edit. SHA-256 can take longer than making the file.
	Quick bool
}

// list returns the marker and the files that it names, or nil if root is not a folder of this kind.
// A file of which the marker gives no hash has the zero value.
func (k Kind) list(root string) map[string]manifest.File {
	path := filepath.Join(root, k.Marker)
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	var marker struct {
		Generator string
		Version   int `json:"format_version"`
		Files     map[string]manifest.File
	}
	if json.NewDecoder(f).Decode(&marker) != nil || marker.Generator != manifest.Generator || marker.Version < 1 {
		return nil
	}
	files := marker.Files
	maps.DeleteFunc(files, func(name string, sum manifest.File) bool { return !filepath.IsLocal(name) || !hashed(sum) })
	if files == nil {
		files = map[string]manifest.File{}
		for _, pattern := range k.Patterns {
			names, _ := fs.Glob(os.DirFS(root), pattern) // the patterns are constants
			for _, name := range names {
				files[name] = manifest.File{}
			}
		}
	}
	files[k.Marker] = manifest.File{}
	return files
}

func hashed(f manifest.File) bool { return f.SHA256 != "" || f.CRC32C != "" }

// Unchanged returns the file at path if it is as it was listed, and else nil.
func Unchanged(path string, listed manifest.File) fs.FileInfo {
	info, err := os.Stat(path)
	switch {
	case err != nil || !info.Mode().IsRegular():
		return nil
	case !hashed(listed):
		return info
	case listed.Bytes != info.Size():
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	sum := newSummer(listed.SHA256 == "")
	if _, err := io.Copy(&sum, f); err != nil || sum.file() != listed {
		return nil
	}
	return info
}

// summer takes the size and hash of what is written to it.
type summer struct {
	hash hash.Hash
	size int64
}

func newSummer(quick bool) summer {
	if quick {
		return summer{hash: crc32.New(crc32.MakeTable(crc32.Castagnoli))}
	}
	return summer{hash: sha256.New()}
}

func (s *summer) Write(b []byte) (int, error) {
	s.size += int64(len(b))
	return s.hash.Write(b)
}

func (s *summer) file() manifest.File {
	sum := hex.EncodeToString(s.hash.Sum(nil))
	if s.hash.Size() == crc32.Size {
		return manifest.File{Bytes: s.size, CRC32C: sum}
	}
	return manifest.File{Bytes: s.size, SHA256: sum}
}
