// Package targets does the work of "lockstep targets". It configures packages,
// translates their CMake libraries into cc_library rules, and merges the result
// with the records of other platforms.
//
// A library becomes one rule where Bazel can say the same. Where it has private
// include folders, sources with different flags, or defines that are only for
// its users, the public rule holds the interface, and private parts compile the sources.
package targets

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options are what Make needs from its caller. All but Toolchain must be set.
type Options struct {
	Fetcher   *fetch.Fetcher
	Workspace *workspace.Workspace
	Plan      *plan.Plan
	// Toolchain is the absolute path of a CMake toolchain file, or "" to configure for this machine.
	Toolchain   string
	Diagnostics *resolver.Diagnostics
}

// A maker is the state of one call of Make.
type maker struct {
	Options
	ctx context.Context
	// scratch holds every folder of this run. Its path has no symbolic link, so CMake reports it unchanged.
	scratch string
	// named maps each lower-cased key and CMake name to its package.
	named   map[string]*plan.Package
	sources map[*plan.Package]fetch.Source
	builds  map[*plan.Package]*configured
	// queue holds the packages to translate, and grows by those that they link.
	queue []*plan.Package
}

// Make returns the files that record the targets of the packages for one platform, and of the packages
// that they link if Bazel could not link those yet. It runs their CMake code, and writes nothing to the workspace.
//
// A package that cannot be translated is reported to opts.Diagnostics, which the caller must check.
// The error is only for a run that could not start or was cancelled.
func Make(ctx context.Context, opts Options, packages []*plan.Package) ([]output.File, error) {
	scratch, err := opts.Fetcher.Cache.Scratch()
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	realScratch, err := filepath.EvalSymlinks(scratch)
	if err != nil {
		return nil, err
	}
	m := &maker{
		Options: opts,
		ctx:     ctx,
		scratch: realScratch,
		named:   map[string]*plan.Package{},
		sources: map[*plan.Package]fetch.Source{},
		builds:  map[*plan.Package]*configured{},
		queue:   slices.Clone(packages),
	}
	for _, pkg := range slices.Backward(m.Plan.Packages) {
		m.named[strings.ToLower(pkg.CMakeName)] = pkg
	}
	for _, pkg := range m.Plan.Packages {
		m.named[strings.ToLower(pkg.Name)] = pkg // a key beats another package's CMake name
	}

	var files []output.File
	for i := 0; i < len(m.queue) && ctx.Err() == nil; i++ {
		made, err := m.make(m.queue[i])
		if err != nil && ctx.Err() == nil {
			m.Diagnostics.Errorf(m.queue[i].Pos, m.queue[i].Name, "%s", strings.ReplaceAll(err.Error(), m.scratch, "..."))
		}
		files = append(files, made...)
	}
	return files, ctx.Err()
}

func (m *maker) make(pkg *plan.Package) ([]output.File, error) {
	if pkg.Settings.BuildFile != "" || pkg.Settings.Module != "" {
		return nil, fmt.Errorf("the package has build_file= or module=, so these targets would not be used; remove that from %s", pkg.Settings.Pos)
	}
	b, err := m.configure(pkg, nil)
	if err != nil {
		return nil, err
	}
	record := &buildfile.Record{
		Format: buildfile.RecordFormat, Platform: b.survey.Platform, Inputs: pkg.TargetInputs(),
		Tree: b.before.Sum(), Main: b.main, Needs: map[string]string{},
	}
	out, err := Translate(m.ctx, Input{
		Request: b.request, Survey: b.survey, Before: b.before, Main: b.main, Skip: pkg.Settings.SkipTargets,
		Label:      func(repo, library string) (string, error) { return m.label(record, repo, library) },
		SystemTwin: func(library string) string { return m.twin(pkg, library) },
	})
	if err != nil {
		return nil, err
	}
	for _, warning := range out.Warnings {
		m.Diagnostics.Warnf(pkg.Pos, pkg.Name, "%s", warning)
	}
	record.Rules, record.Headers, record.Files = out.Rules, out.Headers, slices.Sorted(maps.Keys(out.Files))
	return m.merge(pkg, record, out.Files)
}

// label returns the label of another package's library, and queues that package if Bazel could not link it.
func (m *maker) label(record *buildfile.Record, repo, library string) (string, error) {
	other := m.Plan.Packages[slices.IndexFunc(m.Plan.Packages, func(p *plan.Package) bool { return p.Repo == repo })]
	record.Needs[other.Name] = repo
	known, err := m.targetsOf(other, record.Platform)
	switch {
	case err != nil:
		return "", err
	case library == "" || library == repo:
		return "@" + repo, nil
	case known == nil || slices.Contains(known, library):
		return "@" + repo + "//:" + library, nil
	case slices.Contains(known, repo) && (len(known) == 1 || library == m.builds[other].main):
		return "@" + repo, nil
	}
	return "", fmt.Errorf("it links %s, which the BUILD file of %s lacks; add it there, or run `lockstep targets` on both", library, other.Name)
}

// targetsOf returns the targets that a package has, or nil if they are translated from its CMake build.
func (m *maker) targetsOf(pkg *plan.Package, platform string) ([]string, error) {
	tree := pkg.SourceTree()
	if tree == nil || tree.Overlay.From == plan.FromBuildFile || tree.Overlay.From == plan.FromLayout && !slices.Contains(m.queue, pkg) {
		return pkg.Targets, nil
	}
	current := slices.ContainsFunc(pkg.Records, func(r *buildfile.Record) bool { return r.Platform == platform && m.Plan.RecordChange(pkg, r) == "" })
	if current || slices.Contains(m.queue, pkg) {
		return nil, nil
	}
	if tree.Overlay.From == plan.FromUpstream {
		folder, err := m.Fetcher.Tree(m.ctx, tree)
		if err != nil {
			return nil, err
		}
		defer folder.Remove()
		upstream := workspace.Open(os.DirFS(folder.Dir))
		if file := upstream.BuildFile("."); file != "" {
			return append([]string{}, starlark.Load(upstream.FS, file, new(resolver.Diagnostics)).RuleNames()...), nil
		}
	}
	m.Fetcher.Display.Printf("%s: it is linked, and gets targets too", pkg.Name)
	m.queue = append(m.queue, pkg)
	return nil, nil
}

// twin returns the repository of the package that a system library, such as "z", is a copy of.
func (m *maker) twin(of *plan.Package, library string) string {
	for _, pkg := range m.Plan.Packages {
		if pkg != of && slices.ContainsFunc([]string{pkg.Name, pkg.CMakeName}, func(name string) bool { return Stem(name) == Stem(library) }) {
			return pkg.Repo
		}
	}
	return ""
}

// merge returns the state of a package's folder with a new record among those that are still current.
func (m *maker) merge(pkg *plan.Package, record *buildfile.Record, made map[string][]byte) ([]output.File, error) {
	dir := buildfile.RecordDir(m.Plan.Out, pkg.Repo)
	files := map[string]output.File{}
	put := func(name string, content []byte, absent bool) {
		files[name] = output.File{Path: path.Join(dir, name), Content: content, Absent: absent}
	}
	records := []*buildfile.Record{record}
	for _, old := range pkg.Records {
		if old.Platform != record.Platform && m.Plan.RecordChange(pkg, old) == "" && old.Tree == record.Tree {
			records = append(records, old)
			continue
		}
		if old.Platform != record.Platform {
			m.Diagnostics.Warnf(pkg.Pos, pkg.Name, "the targets for %s were stale, and are dropped; run `lockstep targets %s` for that platform again", old.Platform, pkg.Name)
		}
		for _, name := range old.Paths() {
			put(name, nil, true)
		}
	}
	slices.SortFunc(records, func(a, b *buildfile.Record) int { return strings.Compare(a.Platform, b.Platform) })

	buildFile := buildfile.MergedFile(m.Plan.Out, pkg.Repo)
	var edited *build.File
	if file := starlark.Load(m.Workspace.FS, buildFile, m.Diagnostics); file != nil {
		edited = file.File
	}
	text, err := buildfile.FromRecords(pkg.Name, pkg.Repo, records, edited)
	put(path.Base(buildFile), text, false)
	put(buildfile.AttributesFile, []byte("* -text\n"), false)
	put(record.Paths()[0], record.Bytes(), false)
	for name, content := range made {
		put(path.Join(record.Platform, name), content, false)
	}
	return slices.SortedFunc(maps.Values(files), func(a, b output.File) int { return strings.Compare(a.Path, b.Path) }), err
}
