// Package targets does the work of "lockstep targets". It configures packages,
// translates their CMake libraries into cc_library rules, and merges the result
// with the records of other platforms.
//
// A library becomes one rule where Bazel can say the same. Where it has private
// include folders, sources with different flags, or defines that are only for
// its users, the public rule holds the interface, and private parts compile the sources.
//
// A package goes through configure.go, which runs CMake, then translate.go, which
// makes the rules, and then merge.go, which gives the files of the output folder.
package targets

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options are what [Update] needs from its caller.
type Options struct {
	Fetcher *fetch.Fetcher
	// Toolchain is the absolute path of a CMake toolchain file, or "" to configure for this machine.
	Toolchain   string
	Diagnostics *resolver.Diagnostics
}

// Update records the targets of the packages with the keys for one platform, and those of the packages that they
// link if Bazel could not link them yet. It runs their CMake code. It returns the changes to the records and to the
// generated files, and leaves the project planned as if those were written.
func Update(ctx context.Context, loaded *project.Loaded, keys []string, opts Options) ([]output.Change, error) {
	selected, err := loaded.Select(keys, opts.Diagnostics)
	if err != nil {
		return nil, err
	}
	files, err := makeRecords(ctx, loaded, selected, opts)
	if err := cmp.Or(project.Err(opts.Diagnostics), err); err != nil {
		return nil, err
	}
	if err := loaded.Replan(files, opts.Diagnostics); err != nil {
		return nil, err
	}
	return loaded.Changes(opts.Diagnostics, files...)
}

// A maker is the state of one call of makeRecords.
type maker struct {
	Options
	*project.Loaded
	ctx context.Context
	// scratch holds every folder of this run. Its path has no symbolic link, so CMake reports it unchanged.
	scratch string
	// named maps each lower-cased key and CMake name to its package.
	named map[string]*plan.Package
	// sources and builds hold what was fetched and configured so far, so that neither is done twice.
	sources map[*plan.Package]fetch.Source
	builds  map[*plan.Package]*cmakeBuild
	// queue holds the packages to translate, and grows by those that they link.
	queue []*plan.Package
}

// makeRecords returns the files of the packages' records. It reports a package that cannot be translated
// to the diagnostics, and returns an error only for a run that could not start or was cancelled.
func makeRecords(
	ctx context.Context, loaded *project.Loaded, packages []*plan.Package, opts Options,
) ([]output.File, error) {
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
		Loaded:  loaded,
		ctx:     ctx,
		scratch: realScratch,
		named:   map[string]*plan.Package{},
		sources: map[*plan.Package]fetch.Source{},
		builds:  map[*plan.Package]*cmakeBuild{},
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
		pkg := m.queue[i]
		made, err := m.makePackage(pkg)
		if err != nil && ctx.Err() == nil {
			m.Diagnostics.Errorf(pkg.Pos, pkg.Name, "%s", strings.ReplaceAll(err.Error(), m.scratch, "..."))
		}
		files = append(files, made...)
	}
	return files, ctx.Err()
}
