// Package offline puts fetched trees where builds find them with no network.
//
// [WriteBundle] writes one folder for both builds. Its archives/ folder is laid
// out by host and path, so that it can be served as a mirror. Its git/ folder
// has one bare repository for each URL.
//
// [FillCPMUtilCache] fills the source cache of CPMUtil, for projects whose CMake
// build stays on that module.
package offline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// CheckBundle refuses the trees that Bazel could not find in a folder, since it looks by hash.
func CheckBundle(trees []*plan.Tree, diagnostics *resolver.Diagnostics) {
	for _, tree := range trees {
		if tree.Archive != nil && !tree.Archive.BazelChecksHash() {
			diagnostics.Errorf(tree.Package.Pos, tree.Package.Name, "Bazel takes an archive from a folder only by its hash, and has none for this one; run `lockstep lock` first")
		}
	}
}

// A bundle is a folder that is being made.
type bundle struct {
	stage string
	// archives maps each path below archives/ to the SHA-256 of its file.
	archives map[string]string
	// byHash maps a hash that the builds check to the archive's path in the bundle.
	byHash map[resolver.Hash]string
	// remotes maps a git URL to the repository's path in the bundle.
	remotes map[string]string
}

func newBundle(stage string) bundle {
	return bundle{stage, map[string]string{}, map[resolver.Hash]string{}, map[string]string{}}
}

// WriteBundle makes dir hold the fetched sources. It replaces what an earlier run put there.
func WriteBundle(ctx context.Context, dir string, project workspace.Disk, fetched []fetch.Fetched) error {
	if err := checkFolder(dir, fetched); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	defer os.Remove(dir) // only if it stays empty
	stage, err := os.MkdirTemp(dir, ".lockstep-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)

	b := newBundle(filepath.Join(stage, "new"))
	for _, name := range []string{"archives", "git"} {
		if err := os.MkdirAll(filepath.Join(b.stage, name), 0o777); err != nil {
			return err
		}
	}
	if err := errors.Join(b.addArchives(fetched), b.addRepositories(ctx, fetched)); err != nil {
		return err
	}
	for name, text := range b.settings(dir, project) {
		if err := os.WriteFile(filepath.Join(b.stage, name), []byte(output.Header+text), 0o666); err != nil {
			return err
		}
	}
	return swap(b.stage, dir, stage)
}

// checkFolder refuses a path that the builds' settings cannot hold.
func checkFolder(dir string, fetched []fetch.Fetched) error {
	forbidden := "\"';\\\r\n"
	if slices.ContainsFunc(fetched, func(f fetch.Fetched) bool { return f.Git != nil }) {
		// CMake has git's settings in a list, and git ends the name of one at its first "=".
		forbidden += "=[]"
	}
	if at := strings.IndexAny(filepath.ToSlash(dir), forbidden); at >= 0 {
		return fmt.Errorf("%q has a %q, which the builds' settings cannot hold; choose another folder", dir, dir[at:at+1])
	}
	return nil
}

// swap moves each entry of from into dir, and those that it replaces into trash.
func swap(from, dir, trash string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	ours := output.OpenFolder(os.DirFS(dir), ".").HasHeader(initFile)
	for _, entry := range entries {
		if _, err := os.Lstat(filepath.Join(dir, entry.Name())); err == nil && !ours {
			return fmt.Errorf("%s has a %q that lockstep did not write; choose an empty folder", dir, entry.Name())
		}
	}
	for _, entry := range entries {
		target := filepath.Join(dir, entry.Name())
		if err := os.Rename(target, filepath.Join(trash, entry.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if err := os.Rename(filepath.Join(from, entry.Name()), target); err != nil {
			return err
		}
	}
	return nil
}
