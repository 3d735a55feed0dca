package targets

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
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
	// needs are the packages that were added before it, each after those that it needs itself.
	needs []*plan.Package
	// libraries are the package's own, less those that skip_target leaves out, in the order in which they are defined.
	libraries []*probe.Library
	// main is the one of them that the repository's name stands for.
	main *probe.Library
	// includes are the folders in which other packages find its headers.
	includes []string
	// usages caches the results of usage.
	usages map[*probe.Library]usage
}

// configure runs CMake on a package for Release, unless that has been done. Each time that CMake stops for want of
// another of the manifest's packages, it adds that one and runs CMake again. dependents are waiting for this one.
func (m *maker) configure(pkg *plan.Package, dependents []*plan.Package) (*cmakeBuild, error) {
	if b := m.builds[pkg]; b != nil {
		return b, nil
	}
	if slices.Contains(dependents, pkg) {
		return nil, fmt.Errorf("%s and %s ask for each other; turn one request off with an option",
			pkg.Name, dependents[len(dependents)-1].Name)
	}
	b, err := m.configureFrom(&cmakeBuild{buildType: probe.Release}, pkg, dependents)
	if err == nil {
		m.builds[pkg] = b
	}
	return b, err
}

// configureAgain configures a package once more, in new folders, for a build type.
func (m *maker) configureAgain(pkg *plan.Package, first *cmakeBuild, buildType string) (*cmakeBuild, error) {
	return m.configureFrom(&cmakeBuild{buildType: buildType, needs: first.needs}, pkg, nil)
}

// configureFrom completes a build that has its type, and the needs that are known so far.
func (m *maker) configureFrom(b *cmakeBuild, pkg *plan.Package, dependents []*plan.Package) (*cmakeBuild, error) {
	b.usages = map[*probe.Library]usage{}
	namespaces := map[*plan.Package][]string{}
	for {
		err := m.runCMake(b, pkg, namespaces)
		if err == nil {
			return b, m.chooseMain(b, pkg)
		}
		var missing *probe.MissingPackageError
		if !errors.As(err, &missing) {
			return nil, err
		}
		other := m.named[strings.ToLower(missing.Name)]
		if other == nil || other == pkg {
			return nil, err
		}
		if missing.IsNamespace && !slices.Contains(namespaces[other], missing.Name) {
			namespaces[other] = append(namespaces[other], missing.Name)
		} else if slices.Contains(b.needs, other) {
			return nil, err // another run would be the same as this one
		}
		needed, err := m.configure(other, append(dependents, pkg))
		if err != nil {
			return nil, fmt.Errorf("it needs %s: %w", other.Name, err)
		}
		b.needs = unique(append(slices.Concat(b.needs, needed.needs), other))
	}
}

// runCMake configures a package after those in b.needs, and sets b's request, original and survey.
// It works on new copies of the trees, since a configure step may change them.
func (m *maker) runCMake(b *cmakeBuild, pkg *plan.Package, namespaces map[*plan.Package][]string) error {
	scratch, err := os.MkdirTemp(m.scratch, "")
	if err != nil {
		return err
	}
	b.request = probe.Request{Scratch: scratch, Names: map[string]string{}, Toolchain: m.Toolchain}
	b.request.BuildType = b.buildType
	for name, other := range m.named {
		b.request.Names[name] = other.Repo
	}
	for _, p := range append(slices.Clone(b.needs), pkg) {
		dir := filepath.Join(scratch, "source", p.Repo)
		// The listing that stays is the last, which is pkg's own.
		if b.original, err = m.copyTree(p, dir); err != nil {
			return err
		}
		entry := probe.Package{
			Repo:       p.Repo,
			Version:    p.FindVersion,
			Dir:        dir,
			CMakeDir:   filepath.Join(dir, p.SourceSubdir),
			Options:    p.Options,
			Namespaces: namespaces[p],
		}
		if earlier := m.builds[p]; earlier != nil {
			entry.Main = earlier.main.Name
			// It was configured in another scratch folder.
			for _, include := range earlier.includes {
				entry.Includes = append(entry.Includes, strings.Replace(include, earlier.request.Scratch, scratch, 1))
			}
		}
		if _, err := os.Stat(filepath.Join(entry.CMakeDir, "CMakeLists.txt")); err != nil {
			// A tree of headers needs no CMake build of its own.
			headers := srctree.Headers(b.original, p.SourceSubdir).IncludeDir
			if headers == "" {
				return fmt.Errorf("the tree has no %s; set source_subdir, or write a BUILD file for build_file=",
					filepath.Join(p.SourceSubdir, "CMakeLists.txt"))
			}
			entry.CMakeDir = ""
			entry.Main = p.Repo
			entry.Includes = []string{filepath.Join(dir, headers)}
		}
		b.request.Packages = append(b.request.Packages, entry)
	}
	m.Fetcher.Display.Printf("%s: configuring", pkg.Name)
	b.survey, err = b.request.Run(m.ctx)
	return err
}

// copyTree puts a package's patched tree at dir, and returns its listing.
func (m *maker) copyTree(pkg *plan.Package, dir string) (srctree.Listing, error) {
	tree := pkg.SourceTree()
	if tree == nil {
		return nil, errors.New("it has no source to configure; write a BUILD file for build_file=")
	}
	source, known := m.sources[pkg]
	if !known {
		var err error
		if source, err = m.Fetcher.Source(m.ctx, tree); err != nil {
			return nil, err
		}
		m.sources[pkg] = source
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return nil, err
	}
	folder, err := source.Patched(m.ctx, filepath.Dir(dir), tree.Patches)
	if err != nil {
		return nil, err
	}
	defer folder.Remove()
	listing, err := folder.Check(tree)
	if err != nil {
		return nil, err
	}
	return listing, folder.MoveTo(dir)
}
