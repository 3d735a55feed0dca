// Package offline puts fetched trees where builds find them with no network.
//
// [WriteBundle] writes one folder for both builds. Its archives/ folder is laid
// out by host and path, so that it can be served as a mirror. Its git/ folder
// has one bare repository for each URL. Its registry/ folder has the modules of the
// packages with registry=, if there are any. Its cmake-trees/ folder has the patched trees for a CMake build that
// stays on CPMUtil or rapids-cmake.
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
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// CheckBundle reports an error for each archive that Bazel could not find in a bundle, since it looks by hash.
// It does so too for each registry's module that is not locked.
func CheckBundle(trees []*plan.Tree, diagnostics *resolver.Diagnostics) {
	for _, tree := range trees {
		if registry := tree.Package.Registry; registry != nil && registry.Locked == nil {
			diagnostics.Errorf(tree.Package.Pos, tree.Package.Name,
				"only the lock says which version of the module Bazel needs; run `lockstep lock` first")
		} else if tree.Archive != nil && !tree.Archive.BazelChecksHash() {
			diagnostics.Errorf(tree.Package.Pos, tree.Package.Name,
				"Bazel takes an archive from a folder only by its hash, and has none for this one; run `lockstep lock` first")
		}
	}
}

// A bundle is the folder that [WriteBundle] is making.
type bundle struct {
	// stage is where the content is put together, before it moves into place.
	stage string
	// archives maps each path below archives/ to the SHA-256 of its file.
	archives map[string]string
	// byHash maps a hash that the builds check to the archive's path in the bundle.
	byHash map[resolver.Hash]string
	// remotes maps a git URL to the repository's path in the bundle.
	remotes map[string]string
	// registry has no module if no package has registry=.
	registry Registry
}

func newBundle(stage string) bundle {
	return bundle{
		stage:    stage,
		archives: map[string]string{},
		byHash:   map[resolver.Hash]string{},
		remotes:  map[string]string{},
	}
}

// WriteBundle makes dir hold the fetched sources, and the settings that point the builds at them.
// It replaces what an earlier run put there, and fails rather than replace anything else.
func WriteBundle(
	ctx context.Context, dir string, project workspace.Disk, fetched []fetch.Fetched, registry Registry,
	inputs ToolInputs,
) error {
	commits := commitsOf(fetched, registry)
	if err := checkBundlePath(dir, len(commits) > 0); err != nil {
		return err
	}
	prune, err := output.MakeFolder(ctx, dir)
	if err != nil {
		return err
	}
	defer prune()
	scratch, remove, err := output.TempDir(ctx, dir, ".lockstep-")
	if err != nil {
		return err
	}
	defer remove()

	b := newBundle(filepath.Join(scratch, "new"))
	b.registry = registry
	for _, name := range []string{"archives", "git", treesFolder} {
		if err := os.MkdirAll(filepath.Join(b.stage, name), 0o777); err != nil {
			return err
		}
	}
	if err := errors.Join(b.addArchives(ctx, fetched), b.addRegistry(ctx), b.addRepositories(ctx, commits)); err != nil {
		return err
	}
	forTools, err := b.addToolInputs(ctx, inputs)
	if err != nil {
		return err
	}
	files := b.settings(dir, project)
	files[initFile] += forTools
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(b.stage, name), []byte(output.Header+text), 0o666); err != nil {
			return err
		}
	}
	return output.Whole(ctx, output.Outcome("all of "+dir+" was written"), func() error {
		return replaceEntries(b.stage, dir, scratch)
	})
}

// checkBundlePath refuses a path that the builds' settings cannot hold.
func checkBundlePath(dir string, hasGit bool) error {
	forbidden := "\"';\\\r\n"
	if hasGit {
		// CMake holds git's settings in a list, where brackets are special. Git ends a setting's name at its first "=".
		forbidden += "=[]"
	}
	if at := strings.IndexAny(filepath.ToSlash(dir), forbidden); at >= 0 {
		return fmt.Errorf("%q has a %q, which the builds' settings cannot hold; choose another folder", dir, dir[at:at+1])
	}
	return nil
}

// replaceEntries moves each entry of from into dir, and those that it replaces into trash.
// It replaces nothing unless dir holds an earlier bundle.
func replaceEntries(from, dir, trash string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	isBundle := output.OpenFolder(os.DirFS(dir), ".").HasHeader(initFile)
	for _, entry := range entries {
		if _, err := os.Lstat(filepath.Join(dir, entry.Name())); err == nil && !isBundle {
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
