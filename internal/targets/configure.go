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

// A configured is a package that CMake has configured, with the others that it asks for.
type configured struct {
	request probe.Request
	survey  *probe.Survey
	before  srctree.Listing
	// needs are the packages that were added before it, in order.
	needs []*plan.Package
	main  string
	// includes are the folders in which others find its headers.
	includes []string
}

// configure adds packages until the configure step asks for no other of the manifest's.
func (m *maker) configure(pkg *plan.Package, trail []*plan.Package) (*configured, error) {
	if b := m.builds[pkg]; b != nil {
		return b, nil
	}
	if slices.Contains(trail, pkg) {
		return nil, fmt.Errorf("%s and %s ask for each other; turn one request off with an option", pkg.Name, trail[len(trail)-1].Name)
	}
	b := &configured{}
	offers := map[*plan.Package][]string{}
	for {
		err := m.run(b, pkg, offers)
		var wanted *probe.Wanted
		if !errors.As(err, &wanted) {
			if err == nil {
				m.builds[pkg], err = b, m.summarise(b, pkg)
			}
			return b, err
		}
		other := m.named[strings.ToLower(wanted.Name)]
		if other == nil || other == pkg || slices.Contains(b.needs, other) && (!wanted.Unasked || slices.Contains(offers[other], wanted.Name)) {
			return nil, err
		}
		if wanted.Unasked {
			offers[other] = append(offers[other], wanted.Name)
		}
		needed, err := m.configure(other, append(trail, pkg))
		if err != nil {
			return nil, fmt.Errorf("it needs %s: %w", other.Name, err)
		}
		for _, need := range append(slices.Clone(needed.needs), other) {
			if !slices.Contains(b.needs, need) {
				b.needs = append(b.needs, need)
			}
		}
	}
}

// run configures fresh copies of the trees, since a configure step may change them.
func (m *maker) run(b *configured, pkg *plan.Package, offers map[*plan.Package][]string) error {
	scratch, err := os.MkdirTemp(m.scratch, "")
	if err != nil {
		return err
	}
	b.request = probe.Request{Scratch: scratch, Names: map[string]string{}, Toolchain: m.Toolchain}
	for name, other := range m.named {
		b.request.Names[name] = other.Repo
	}
	for _, p := range append(slices.Clone(b.needs), pkg) {
		dir := filepath.Join(scratch, "source", p.Repo)
		if b.before, err = m.copyTree(p, dir); err != nil {
			return err
		}
		entry := probe.Package{Repo: p.Repo, Version: p.FindVersion, Dir: dir, CMakeDir: filepath.Join(dir, p.SourceSubdir), Options: p.Options, OfferAs: offers[p]}
		if other := m.builds[p]; other != nil {
			entry.Main, entry.Includes = other.main, relocate(other.includes, other.request.Scratch, scratch)
		}
		if _, err := os.Stat(filepath.Join(entry.CMakeDir, "CMakeLists.txt")); err != nil {
			headers := srctree.Headers(b.before, p.SourceSubdir).IncludeDir
			if headers == "" {
				return fmt.Errorf("the tree has no %s; set source_subdir, or write a BUILD file for build_file=", filepath.Join(p.SourceSubdir, "CMakeLists.txt"))
			}
			entry.CMakeDir, entry.Main, entry.Includes = "", p.Repo, []string{filepath.Join(dir, headers)}
		}
		b.request.Packages = append(b.request.Packages, entry)
	}
	m.Fetcher.Display.Printf("%s: configuring", pkg.Name)
	b.survey, err = b.request.Run(m.ctx)
	return err
}

func relocate(paths []string, from, to string) []string {
	moved := make([]string, len(paths))
	for i, name := range paths {
		moved[i] = strings.Replace(name, from, to, 1)
	}
	return moved
}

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

// summarise picks the main library, and finds the folders from which it is compiled and used.
func (m *maker) summarise(b *configured, pkg *plan.Package) error {
	libraries := Libraries(b.survey, pkg.Repo, pkg.Settings.SkipTargets)
	var names []string
	for _, library := range libraries {
		names = append(names, library.Name)
	}
	if len(libraries) == 0 {
		return errors.New("its CMake build defines no library; check source_subdir and the options")
	}
	switch chosen := pkg.Settings.MainTarget; {
	case chosen == "":
		var fits bool
		if b.main, fits = Main(b.survey, libraries, pkg.Repo, pkg.Name, pkg.CMakeName); !fits {
			m.Fetcher.Display.Printf("%s: @%s stands for %s; main_target= chooses another library", pkg.Name, pkg.Repo, b.main)
		}
	case !slices.Contains(names, chosen):
		return fmt.Errorf("main_target names no library; use one of %s", strings.Join(names, ", "))
	case chosen != pkg.Repo && slices.Contains(names, pkg.Repo):
		return fmt.Errorf("@%s must stand for the library of that name; remove main_target, or %s", pkg.Repo, plan.RenameRemedy(pkg.Name))
	default:
		b.main = chosen
	}

	// An older library exports no folder, and has its headers where it is compiled from.
	main := libraries[slices.Index(names, b.main)]
	for _, group := range slices.Concat(main.Probe.CompileGroups, main.Own.CompileGroups) {
		for _, include := range group.Includes {
			if !slices.Contains(b.includes, include.Path) {
				b.includes = append(b.includes, include.Path)
			}
		}
		if len(b.includes) > 0 {
			break
		}
	}
	return nil
}
