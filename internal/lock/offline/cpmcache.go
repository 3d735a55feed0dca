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
	"github.com/lockstep-build/lockstep/resolver"
)

// CPMUtilMarker is the file without which later copies of CPMUtil download a tree again.
const CPMUtilMarker = ".cpm_patch_key"

// stampFile names the source of a tree that Fill made. CPMUtil's key may stay the same when the source changes.
const stampFile = ".lockstep-source"

// IsCPMUtilLitter reports whether CPMUtil, or the patch program as upstream runs it, leaves a file behind.
func IsCPMUtilLitter(name string) bool {
	return name == CPMUtilMarker || path.Ext(name) == ".orig" || path.Ext(name) == ".rej"
}

// CPMUtilCacheDir returns a tree's folder in a cache, or "" if CPMUtil gives it none that is inside the cache.
func CPMUtilCacheDir(cache string, tree *plan.Tree) string {
	name, key := strings.ToLower(tree.Package.CMakeName), tree.Source.CacheKey
	if !filepath.IsLocal(name) || !filepath.IsLocal(key) || filepath.Clean(name) == "." || filepath.Clean(key) == "." {
		return ""
	}
	return filepath.Join(cache, name, key)
}

// FillCPMUtilCache puts the patched tree of each cpmfile.json entry in a cache.
func FillCPMUtilCache(ctx context.Context, cache string, fetched []fetch.Fetched, diagnostics *resolver.Diagnostics) {
	var trees []*plan.Tree
	var sources []fetch.Source
	owners := map[string]*plan.Tree{}
	for _, f := range fetched {
		dir := CPMUtilCacheDir(cache, f.Tree)
		switch owner := owners[dir]; {
		case f.Package.Lookup.Tool != resolver.CPMUtil || isForAnotherMachine(f.Tree):
		case dir == "":
			diagnostics.Warnf(f.Package.Pos, f.String(), "CPMUtil's cache has no folder for the entry; give it a \"version\"")
		case owner != nil:
			diagnostics.Warnf(f.Package.Pos, f.String(), "CPMUtil gives the entry the same folder as %s, which gets it", owner)
		default:
			owners[dir] = f.Tree
			trees, sources = append(trees, f.Tree), append(sources, f.Cached)
		}
	}
	fetch.Each(ctx, trees, diagnostics, func(i int, tree *plan.Tree, diagnostics *resolver.Diagnostics) error {
		dir := CPMUtilCacheDir(cache, tree)
		marker, err := os.ReadFile(filepath.Join(dir, CPMUtilMarker))
		if entries, _ := os.ReadDir(dir); err != nil && len(entries) > 0 {
			// CPMUtil's users edit these trees to make patches.
			diagnostics.Warnf(tree.Package.Pos, tree.String(), "%s is there already, and is left as it is; delete it to have it made again", dir)
			return nil
		}
		stamp, err := os.ReadFile(filepath.Join(dir, stampFile))
		if ours := err == nil; string(marker) != patchKey(tree.Package.Patches) || ours && string(stamp) != stampOf(sources[i]) {
			return place(ctx, tree, sources[i], dir)
		} else if !ours && tree.Locked != nil && !holds(dir, tree.Locked.Tree) {
			diagnostics.Warnf(tree.Package.Pos, tree.String(), "%s differs from the lock, and is left as it is; delete it to have it made again", dir)
		}
		return nil
	})
}

func stampOf(source fetch.Source) string {
	if source.Modules != nil {
		return source.Modules[0].ID
	}
	return source.File.SHA256
}

// holds reports whether a folder that CPMUtil made has the tree with a digest.
func holds(dir, sum string) bool {
	listing, err := srctree.List(dir)
	if err != nil {
		return false
	}
	// The source may have files of its own that look like litter.
	if delete(listing, CPMUtilMarker); listing.Sum() == sum {
		return true
	}
	maps.DeleteFunc(listing, func(name string, _ srctree.Item) bool { return IsCPMUtilLitter(name) })
	return listing.Sum() == sum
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

// place makes the tree aside, since CPMUtil trusts any folder that exists.
func place(ctx context.Context, tree *plan.Tree, source fetch.Source, dir string) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	folder, err := source.Patched(ctx, filepath.Dir(dir), tree.Patches)
	if err != nil {
		return err
	}
	defer folder.Remove()
	if _, err := folder.Check(tree); err != nil {
		return err
	}
	for name, text := range map[string]string{CPMUtilMarker: patchKey(tree.Package.Patches), stampFile: stampOf(source)} {
		file := filepath.Join(folder.Dir, name)
		if err := os.RemoveAll(file); err != nil {
			return err
		}
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			return err
		}
	}
	return folder.MoveTo(dir)
}

// patchKey is the marker's content.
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
