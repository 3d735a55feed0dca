package srctree

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// gitCheckout is where Bazel puts a git source that has a strip_prefix. The root then has links into that folder.
const gitCheckout = ".tmp_git_root/"

// ListModule is [List] for the tree of a registry's module, and gives the same for each version of Bazel.
// So it has no run bits, which only some versions set on the files of an overlay.
func ListModule(dir string) (Listing, error) {
	found, err := List(dir)
	if err != nil {
		return nil, err
	}
	listing := Listing{}
	for name, item := range found {
		if strings.HasPrefix(name, gitCheckout) {
			continue
		}
		target := checkoutTarget(dir, name, item)
		if target == "" {
			listing[name] = item.withoutRunBit()
			continue
		}
		for inCheckout, item := range found {
			if inCheckout == target || strings.HasPrefix(inCheckout, target+"/") {
				listing[name+inCheckout[len(target):]] = item.withoutRunBit()
			}
		}
	}
	return listing, nil
}

// checkoutTarget returns the path in [gitCheckout] that a link at the root leads to, or "" for any other item.
func checkoutTarget(dir, name string, item Item) string {
	if item.Kind != Link || strings.Contains(name, "/") {
		return ""
	}
	root, rootErr := filepath.EvalSymlinks(dir)
	target, linkErr := os.Readlink(filepath.Join(dir, name))
	if rootErr != nil || linkErr != nil {
		return ""
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(root, target)
	}
	// The target may be a link itself, which is part of the tree. So only its folder is resolved.
	folder, err := filepath.EvalSymlinks(filepath.Dir(target))
	inTree := strings.TrimPrefix(filepath.ToSlash(folder)+"/", filepath.ToSlash(root)+"/")
	if err != nil || !strings.HasPrefix(inTree, gitCheckout) {
		return ""
	}
	return inTree + filepath.Base(target)
}

func (item Item) withoutRunBit() Item {
	if item.Kind == Executable {
		item.Kind = Plain
	}
	return item
}

var bazelSuffixes = []string{".bazel", ".bazelignore", ".bazelrc", ".bazelversion", ".BUILD", ".bzl"}

// IsOnlyForBazel reports whether a file is one that only Bazel reads. That holds for more than [IsBazelFile] does.
func IsOnlyForBazel(name string) bool {
	base := path.Base(name)
	return IsBazelFile(name) || slices.Contains(workspace.BoundaryFileNames, base) ||
		base == "MODULE.bazel.lock" || slices.Contains(bazelSuffixes, path.Ext(base))
}
