package targets

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A cmakeBuild is a package that CMake has configured, together with the others that it asks for.
type cmakeBuild struct {
	// buildType is probe.Release or probe.Debug.
	buildType string
	request   probe.Request
	survey    *probe.Survey
	// original lists the package's tree as Bazel will have it, which is before the configure step.
	original srctree.Listing
	// libraries are the package's own, less those that skip_target leaves out, in the order in which they are defined.
	libraries []*probe.Library
	// main is the one of them that the repository's name stands for.
	main *probe.Library
	// usages caches the results of usage.
	usages map[*probe.Library]usage
}

// configure runs CMake on a package for Release, unless that has been done, and then on
// each package that it has asked for. dependents are waiting for this one.
func (m *maker) configure(pkg *plan.Package, dependents []*plan.Package) (*cmakeBuild, error) {
	if b := m.builds[pkg]; b != nil {
		return b, nil
	}
	if slices.Contains(dependents, pkg) {
		return nil, fmt.Errorf("%s and %s ask for each other; turn one request off with an option",
			pkg.Name, dependents[len(dependents)-1].Name)
	}
	b, err := m.configureFor(probe.Release, pkg, dependents)
	if err == nil {
		m.builds[pkg] = b
	}
	return b, err
}

// configureAgain configures a package once more, in new folders, for a build type.
func (m *maker) configureAgain(pkg *plan.Package, _ *cmakeBuild, buildType string) (*cmakeBuild, error) {
	return m.configureFor(buildType, pkg, nil)
}

// configureFor configures a package in new folders, and chooses its main library.
func (m *maker) configureFor(buildType string, pkg *plan.Package, dependents []*plan.Package) (*cmakeBuild, error) {
	b := &cmakeBuild{buildType: buildType, usages: map[*probe.Library]usage{}}
	err := m.runCMakeWithUsable(b, pkg)
	if err != nil && !errors.As(err, new(*probe.ConfigureError)) {
		return nil, err
	}
	// After a failure too, since the cause may be in one of these.
	for _, p := range b.request.Packages {
		switch other := m.Plan.Only([]string{p.Key})[0]; {
		case other == pkg || other.SourceTree() == nil:
			// There is nothing to configure.
		case p.CMakeDir != "":
			if _, err := m.configure(other, append(dependents, pkg)); err != nil {
				return nil, fmt.Errorf("it needs %s: %w", other.Name, err)
			}
		case err != nil && strings.Contains(strings.ToLower(err.Error()), strings.ToLower(other.CMakeName)+"::"):
			return nil, lacksCMakeBuild(pkg, other)
		}
	}
	if err != nil {
		return nil, err
	}
	return b, m.chooseMain(b, pkg)
}

// runCMake configures a package, and sets b's request, original and survey.
// It works on new copies of the trees, since a configure step may change them.
func (m *maker) runCMake(b *cmakeBuild, pkg *plan.Package) error {
	tree := pkg.SourceTree()
	if tree == nil {
		return errors.New("it has no source to configure; write a BUILD file for build_file=")
	}
	scratch, err := os.MkdirTemp(m.scratch, "")
	if err != nil {
		return err
	}
	b.request = probe.Request{Scratch: scratch, Plan: m.Plan, Toolchain: m.Toolchain, BuildType: b.buildType}
	for _, unusable := range m.withheld[pkg] {
		b.request.Withheld = append(b.request.Withheld, unusable.needed.Repo)
	}
	b.request.Provide = func(repo string, onlyFiles bool) (probe.Package, error) {
		return m.provide(&b.request, pkg, repo, onlyFiles)
	}
	copied, listing, err := m.copyTree(tree, b.request.TreeDir(pkg.Repo))
	if err != nil {
		return err
	}
	if copied.CMakeDir == "" && copied.IncludeDir == "" {
		return fmt.Errorf("the tree has no %s; set source_subdir, or write a BUILD file for build_file=",
			filepath.Join(pkg.SourceSubdir, "CMakeLists.txt"))
	}
	b.original = listing
	b.request.Packages = []probe.Package{copied}
	m.Fetcher.Display.Printf("%s: configuring", pkg.Name)
	b.survey, err = b.request.Run(m.ctx)
	return err
}

// provide copies the tree that the configure step of a package has asked for, unless it is there.
func (m *maker) provide(r *probe.Request, asker *plan.Package, repo string, onlyFiles bool) (probe.Package, error) {
	trees := m.Plan.Trees()
	index := slices.IndexFunc(trees, func(tree *plan.Tree) bool { return tree.Repo == repo })
	if index < 0 {
		return probe.Package{}, fmt.Errorf("a deps.cmake of its own fetches %s; add that to the manifest", repo)
	}
	tree := trees[index]
	pkg := tree.Package
	if i := slices.IndexFunc(r.Packages, func(p probe.Package) bool { return p.Key == pkg.Name }); i >= 0 {
		return r.Packages[i], nil
	}
	copied, _, err := m.copyTree(tree, r.TreeDir(pkg.Repo))
	if errors.Is(err, store.ErrNotFound) && !onlyFiles {
		return copied, &unusableError{asker: asker, needed: pkg, cause: "which has no source: " + err.Error()}
	}
	if err != nil {
		return copied, fmt.Errorf("it needs %s: %w", pkg.Name, err)
	}
	isUsable := copied.CMakeDir != "" || copied.IncludeDir != "" || tree.Platform != nil || pkg.Source.Include != ""
	if !isUsable && !onlyFiles {
		return copied, lacksCMakeBuild(asker, pkg)
	}
	return copied, nil
}

// copyTree puts a patched tree at dir, and returns it with its listing.
func (m *maker) copyTree(tree *plan.Tree, dir string) (probe.Package, srctree.Listing, error) {
	pkg := tree.Package
	copied := probe.Package{Key: pkg.Name, Repo: pkg.Repo, Dir: dir}
	source, known := m.sources[pkg]
	if !known {
		var err error
		if source, err = m.Fetcher.Source(m.ctx, tree); err != nil {
			return copied, nil, err
		}
		m.sources[pkg] = source
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return copied, nil, err
	}
	folder, err := source.Patched(m.ctx, filepath.Dir(dir), tree.Patches)
	if err != nil {
		return copied, nil, err
	}
	defer folder.Remove()
	listing, err := folder.Check(tree)
	if err != nil {
		return copied, nil, err
	}
	if isFile(filepath.Join(folder.Dir, pkg.SourceSubdir, "CMakeLists.txt")) && tree.Platform == nil {
		copied.CMakeDir = filepath.Join(dir, pkg.SourceSubdir)
	} else if headers := srctree.Headers(listing, pkg.SourceSubdir).IncludeDir; headers != "" {
		// A tree of headers needs no CMake build of its own.
		copied.IncludeDir = filepath.Join(dir, headers)
	}
	return copied, listing, folder.MoveTo(dir)
}
