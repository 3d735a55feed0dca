package offline

import (
	"bytes"
	"context"
	"crypto/sha512"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// patchKeyFile holds a tree's patchKey. Without it, newer versions of CPMUtil download the tree again.
const patchKeyFile = ".cpm_patch_key"

// stampFile names the source of a tree that [FillCPMUtilCache] made.
// It is needed since CPMUtil's key may stay the same when the source changes.
const stampFile = ".lockstep-source"

// IsCPMUtilLeftover reports whether CPMUtil, or the patch program as upstream runs it, leaves a file behind.
func IsCPMUtilLeftover(name string) bool {
	return name == patchKeyFile || path.Ext(name) == ".orig" || path.Ext(name) == ".rej"
}

// CPMUtilCacheDir returns a tree's folder in a cache, or "" if CPMUtil gives it none that is inside the cache.
func CPMUtilCacheDir(cache string, tree *plan.Tree) string {
	name := strings.ToLower(tree.Package.CMakeName)
	key := tree.Source.CacheKey
	if !filepath.IsLocal(name) || !filepath.IsLocal(key) || filepath.Clean(name) == "." || filepath.Clean(key) == "." {
		return ""
	}
	return filepath.Join(cache, name, key)
}

// FillCPMUtilCache puts the patched tree of each cpmfile.json entry in a cache.
// It replaces a folder only if the marker files in it show that its patches or its source have changed.
// trees.cmake does the same for a bundle.
func FillCPMUtilCache(ctx context.Context, cache string, fetched []fetch.Fetched, diagnostics *resolver.Diagnostics) {
	fetched = forCPMUtil(fetched, diagnostics)
	var trees []*plan.Tree
	for _, f := range fetched {
		trees = append(trees, f.Tree)
	}
	prune, err := output.MakeFolder(ctx, cache)
	if err != nil {
		diagnostics.Errorf(resolver.Position{}, "", "cannot make CPMUtil's cache: %v", err)
		return
	}
	defer prune()
	fetch.Each(ctx, trees, diagnostics, func(i int, tree *plan.Tree, diagnostics *resolver.Diagnostics) error {
		dir := CPMUtilCacheDir(cache, tree)
		key, err := os.ReadFile(filepath.Join(dir, patchKeyFile))
		if entries, _ := os.ReadDir(dir); err != nil && len(entries) > 0 {
			// CPMUtil's users edit these trees to make patches.
			diagnostics.Warnf(tree.Package.Pos, tree.String(),
				"%s is there already, and is left as it is; delete it to have it made again", dir)
			return nil
		}
		stamp, err := os.ReadFile(filepath.Join(dir, stampFile))
		madeByLockstep := err == nil
		sourceChanged := madeByLockstep && string(stamp) != stampOf(fetched[i].Cached)
		if sourceChanged || string(key) != patchKey(tree.Package.Patches) {
			return writeCacheTree(ctx, cache, fetched[i])
		}
		if !madeByLockstep && tree.Locked != nil && !hasDigest(dir, tree.Locked.Tree) {
			diagnostics.Warnf(tree.Package.Pos, tree.String(),
				"%s differs from the lock, and is left as it is; delete it to have it made again", dir)
		}
		return nil
	})
}

// forCPMUtil returns the trees that have a folder in CPMUtil's cache on this machine.
func forCPMUtil(fetched []fetch.Fetched, diagnostics *resolver.Diagnostics) []fetch.Fetched {
	var chosen []fetch.Fetched
	owners := map[string]*plan.Tree{}
	for _, f := range fetched {
		dir := CPMUtilCacheDir("", f.Tree)
		owner := owners[dir]
		switch {
		case f.Package.Lookup.Tool != resolver.CPMUtil || isForAnotherMachine(f.Tree):
		case dir == "":
			diagnostics.Warnf(f.Package.Pos, f.String(), "CPMUtil's cache has no folder for the entry; give it a \"version\"")
		case owner != nil:
			diagnostics.Warnf(f.Package.Pos, f.String(), "CPMUtil gives the entry the same folder as %s, which gets it", owner)
		default:
			owners[dir] = f.Tree
			chosen = append(chosen, f)
		}
	}
	return chosen
}

// stampOf returns the content of stampFile: the source's commit, or the SHA-256 of its archive.
func stampOf(source fetch.Source) string {
	if source.Modules != nil {
		return source.Modules[0].ID
	}
	return source.File.SHA256
}

// hasDigest reports whether a folder that CPMUtil made has the tree with a digest.
func hasDigest(dir, sum string) bool {
	listing, err := srctree.List(dir)
	return err == nil && WithoutLeftovers(listing, sum) != nil
}

// WithoutLeftovers returns a listing less what CPMUtil leaves behind, if it then has a digest, and else nil.
func WithoutLeftovers(listing srctree.Listing, sum string) srctree.Listing {
	listing = maps.Clone(listing)
	// The source may have .orig or .rej files of its own, so the first attempt keeps those.
	delete(listing, patchKeyFile)
	if listing.Sum() == sum {
		return listing
	}
	maps.DeleteFunc(listing, func(name string, _ srctree.Item) bool { return IsCPMUtilLeftover(name) })
	if listing.Sum() == sum {
		return listing
	}
	return nil
}

// isForAnotherMachine reports whether a prebuilt tree shares its folder with
// other platforms, and is not the one for this machine.
func isForAnotherMachine(tree *plan.Tree) bool {
	if tree.Platform == nil || strings.Contains(tree.Source.CacheKey, tree.Platform.Name) {
		return false
	}
	system := strings.Replace(runtime.GOOS, "darwin", "macos", 1)
	cpu := strings.NewReplacer("amd64", "x86_64", "arm64", "aarch64").Replace(runtime.GOARCH)
	return !slices.Contains([]string{system, system + "-" + cpu}, tree.Machine())
}

// writeCacheTree makes a tree's folder hold the patched tree and its marker files. It makes the
// tree beside that folder and then moves it, since CPMUtil trusts any folder that exists.
func writeCacheTree(ctx context.Context, cache string, f fetch.Fetched) error {
	dir := CPMUtilCacheDir(cache, f.Tree)
	prune, err := output.MakeFolder(ctx, filepath.Dir(dir))
	if err != nil {
		return err
	}
	defer prune()
	folder, err := markedTree(ctx, filepath.Dir(dir), f, cpmutilMarkers(f))
	if err != nil {
		return err
	}
	defer folder.Remove()
	outcome := output.Outcome("each package in " + cache + " was written in full or not at all")
	return output.Whole(ctx, outcome, func() error { return folder.MoveTo(dir) })
}

// cpmutilMarkers returns the files that a tree has in CPMUtil's cache besides its own.
func cpmutilMarkers(f fetch.Fetched) map[string]string {
	return map[string]string{patchKeyFile: patchKey(f.Package.Patches), stampFile: stampOf(f.Cached)}
}

// markedTree makes a patched tree below parent, holds it against the lock, and adds some files to it.
// The caller removes the folder, unless there is an error.
func markedTree(ctx context.Context, parent string, f fetch.Fetched, markers map[string]string) (fetch.Folder, error) {
	folder, err := f.Cached.Patched(ctx, parent, f.Patches)
	if err != nil {
		return folder, err
	}
	if _, err = folder.Check(f.Tree); err == nil {
		err = workspace.Disk(folder.Dir).Write(markers)
	}
	if err != nil {
		folder.Remove()
	}
	return folder, err
}

// patchKey returns the content of patchKeyFile, as CPMUtil computes it.
func patchKey(patches []resolver.Patch) string {
	if len(patches) == 0 {
		return "none"
	}
	sum := sha512.New()
	for _, patch := range patches {
		sum.Write(bytes.ReplaceAll(patch.Content, []byte("\r\n"), []byte("\n")))
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}
