// Command dist builds the release archives into dist/. Run it from the top of the checkout, with the version as its argument.
package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: dist VERSION")
	}
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, arch := range []string{"amd64", "arm64"} {
			if err := release(os.Args[1], system, arch); err != nil {
				log.Fatalf("%s/%s: %v", system, arch, err)
			}
		}
	}
}

func release(version, system, arch string) error {
	stage, err := os.MkdirTemp("", "gllcds-dist")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	name := fmt.Sprintf("gllcds_%s_%s_%s", version, system, arch)
	if err := gather(filepath.Join(stage, name), version, system, arch); err != nil {
		return err
	}
	path, pack := filepath.Join("dist", name+".tar.gz"), packTar
	if system == "windows" {
		path, pack = filepath.Join("dist", name+".zip"), packZip
	}
	if err := os.MkdirAll("dist", 0o777); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	fmt.Println(path)
	return errors.Join(pack(file, os.DirFS(stage)), file.Close())
}

// gather fills a folder with the program and its manual.
func gather(folder, version, system, arch string) error {
	for _, name := range []string{"docs", "examples"} {
		if err := os.CopyFS(filepath.Join(folder, name), os.DirFS(name)); err != nil {
			return err
		}
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(name)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), text, 0o666)
		}
		if err != nil {
			return err
		}
	}
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X main.version="+version, "-o", folder, "./cmd/gllcds")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	return build.Run()
}

func packTar(w io.Writer, files fs.FS) error {
	compressor := gzip.NewWriter(w)
	archive := tar.NewWriter(compressor)
	return errors.Join(archive.AddFS(files), archive.Close(), compressor.Close())
}

func packZip(w io.Writer, files fs.FS) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(files), archive.Close())
}
