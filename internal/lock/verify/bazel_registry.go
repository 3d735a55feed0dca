package verify

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// module returns the lock's facts of the registry's module that a copy must be. It returns nil if the
// copy must be the manifest's tree, as CMake's must, and Bazel's under WORKSPACE.
func (c Copy) module() *lockfile.Registry {
	registry := c.Packages[0].Registry
	if c.Build != Bazel || registry == nil || namingOf(c.Dir) == plainNames {
		return nil
	}
	return registry.Locked
}

// list returns the files in the copy's folder.
func (c Copy) list() (srctree.Listing, error) {
	if c.module() != nil {
		return srctree.ListModule(c.Dir)
	}
	return srctree.List(c.Dir)
}

// wantedDigest returns the digest that the copy has if it is one of its trees.
func (c Copy) wantedDigest(tree *plan.Tree) string {
	if module := c.module(); module != nil {
		return module.Tree
	}
	return tree.Locked.Tree
}

// wantedListing returns the files behind [Copy.wantedDigest].
func (c Copy) wantedListing(ctx context.Context, fetcher *fetch.Fetcher, tree *plan.Tree) (srctree.Listing, error) {
	if c.module() != nil {
		return fetcher.ModuleListing(ctx, tree.Package)
	}
	return fetcher.Listing(ctx, tree)
}

// explainModule returns the likely causes for which the copy of a module differs. It is empty for any other copy.
func (c Copy) explainModule() []string {
	module := c.module()
	if module == nil {
		return nil
	}
	// The version only explains a difference, since an older Bazel leaves the MODULE.bazel that the source has.
	if _, version := srctree.DeclaredModule(os.DirFS(c.Dir)); version != "" && version != module.Version {
		return []string{fmt.Sprintf("Bazel has resolved %s@%s, and the lock has %s. Run `lockstep check` to see that "+
			"its override holds, and build again.", module.Module, version, module.Version)}
	}
	return []string{fmt.Sprintf("The lock has %s@%s of %s. Build again, and check that Bazel's --registry flags "+
		"lead there and that no flag overrides the module.", module.Module, module.Version, module.URL)}
}

// suggestWaiver returns the remedy for CMake's copy of a package with registry=, and nothing for any other copy.
// Such a package needs no `lockstep targets`, which is what records the files that a package rewrites.
func (c Copy) suggestWaiver() []string {
	pkg := c.Packages[0]
	if c.Build != CMake || pkg.Registry == nil {
		return nil
	}
	return []string{fmt.Sprintf(
		`If its own configure step does that, add "# gazelle:lockstep_package %s waive=PATTERN".`, pkg.Name)}
}

// resolvedRepository matches the error by which Bazel shows that it has fetched a repository, and gives its folder.
var resolvedRepository = regexp.MustCompile(`no such package '@@?([^/']+)//\.lockstep': BUILD file not found`)

// resolveModules has Bazel resolve the packages with registry= now, and returns a failed copy for each that it cannot.
// A folder that is there proves nothing, since any module of the graph may have raised the version since it was made.
func (w BazelWorkspace) resolveModules(ctx context.Context, p *plan.Plan, wanted []*plan.Tree) ([]Copy, error) {
	var trees []*plan.Tree
	var repos []string
	dirs := w.fetchedRepositories(w.OutputBase)
	for _, tree := range p.Trees() {
		registry := tree.Package.Registry
		if registry == nil || registry.Repo == "" {
			continue
		}
		folders := foldersOf(tree, dirs)
		isInUse := len(folders) > 0 || slices.Contains(wanted, tree)
		// Bazel may fetch a wrong folder anew, which would hide what the last build has compiled.
		isWrong := func(dir string) bool { return bazelCopy(tree, dir).isWrongModule() }
		if isInUse && !slices.ContainsFunc(folders, isWrong) {
			trees = append(trees, tree)
			repos = append(repos, "@"+w.nameOf(ctx, tree.Package))
		}
	}
	log, err := w.queryMissingPackage(ctx, repos)
	resolved := map[string]bool{}
	for _, line := range log {
		if match := resolvedRepository.FindStringSubmatch(line); match != nil {
			resolved[match[1]] = true
		}
	}
	dirs = w.fetchedRepositories(w.OutputBase)
	unresolved := slices.DeleteFunc(trees, func(tree *plan.Tree) bool {
		return slices.ContainsFunc(foldersOf(tree, dirs), func(dir string) bool { return resolved[filepath.Base(dir)] })
	})
	return failedCopies(unresolved, withoutExpectedErrors(log)), err
}

// nameOf returns the name that a package with registry= has in the workspace, which may not use Bzlmod.
func (w BazelWorkspace) nameOf(ctx context.Context, pkg *plan.Package) string {
	if pkg.BazelName() != pkg.Repo {
		flags, _ := w.bazel(ctx, slices.Concat([]string{"info"}, w.flags, []string{"starlark-semantics"})...)
		if strings.Contains(flags, "enable_bzlmod=false") {
			return pkg.Repo
		}
	}
	return pkg.BazelName()
}

// isWrongModule reports whether a copy is that of a module, and has other files than the lock says.
func (c Copy) isWrongModule() bool {
	if c.module() == nil {
		return false
	}
	listing, err := c.list()
	return err != nil || listing.Sum() != c.module().Tree
}
