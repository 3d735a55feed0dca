// Package targets does the work of "lockstep targets". It configures packages,
// translates their CMake libraries into cc_library rules, and merges the result
// with the records of other platforms.
//
// A library becomes one rule where Bazel can say the same. Where it has private
// include folders, sources with different flags, or defines that are only for
// its users, the public rule holds the interface, and private parts compile the sources.
//
// choose.go says which packages a command works on, and batch.go works on them in parallel.
// A package goes through configure.go, which runs CMake, and steps.go, which makes the files that exist only at build
// time. translate.go makes the rules of one build, and pair.go those of Release and Debug together.
// Then merge.go gives the files of the output folder.
package targets

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Options are what the functions of this package need from their caller.
type Options struct {
	Fetcher *fetch.Fetcher
	// Toolchain is the absolute path of a CMake toolchain file, or "" to configure for this machine.
	Toolchain   string
	Diagnostics *resolver.Diagnostics
}

// Status says whether a package has got its targets.
type Status string

const (
	// waiting applies until the package has had its round.
	waiting Status = ""
	// Translated applies if the package has a new record.
	Translated Status = "translated"
	// Failed applies if the package cannot be translated, or links one that cannot. Its records stay as they were.
	Failed Status = "failed"
	// Skipped applies if nothing has asked for the package, and it has no CMake build.
	Skipped Status = "skipped"
)

// An Outcome is what has become of one package.
type Outcome struct {
	Package *plan.Package
	// Reason says why the package was taken up.
	Reason string
	Status Status
}

// A Report is the result of [UpdateAll].
type Report struct {
	// Changes are those to the records of the translated packages, and to the generated files.
	Changes []output.Change
	// Outcomes are in the plan's order.
	Outcomes []Outcome
	// Faults say why packages have failed. They are not among the diagnostics, where they would stop the writing.
	Faults resolver.Diagnostics
}

// Update records the targets of the packages with the keys for one platform, and those of the packages that they
// link if Bazel could not link them yet. It runs their CMake code. It returns the changes to the records and to the
// generated files, and leaves the project planned as if those were written. If one package fails, all do.
func Update(ctx context.Context, loaded *project.Loaded, keys []string, opts Options) ([]output.Change, error) {
	b := newBatch(ctx, loaded, opts)
	if err := b.chooseNamed(keys); err != nil {
		return nil, err
	}
	files, faults, err := b.run()
	if err != nil {
		return nil, err
	}
	opts.Diagnostics.Add(faults...)
	return changesWith(loaded, files, opts.Diagnostics)
}

// UpdateAll is like [Update], but also takes each package that needs targets, and keeps what succeeds.
func UpdateAll(ctx context.Context, loaded *project.Loaded, keys []string, opts Options) (Report, error) {
	b := newBatch(ctx, loaded, opts)
	if err := b.chooseNamed(keys); err != nil {
		return Report{}, err
	}
	if err := b.chooseNeedy(); err != nil {
		return Report{}, err
	}
	files, faults, err := b.run()
	if err != nil {
		return Report{}, err
	}
	report := Report{Faults: faults}
	for _, j := range b.sortedJobs() {
		report.Outcomes = append(report.Outcomes, j.Outcome)
	}
	report.Changes, err = changesWith(loaded, files, opts.Diagnostics)
	if err != nil {
		opts.Diagnostics.Add(faults...)
	}
	return report, err
}

// Refresh makes the records of edited packages again, and those of the packages that link them, if they have one
// for this platform. It runs their CMake code. It returns the files of the new records, and leaves the project planned
// as if those were written. A package that fails keeps its records and gets a warning, so that the edit can stand.
func Refresh(ctx context.Context, loaded *project.Loaded, edited []string, opts Options) ([]output.File, error) {
	const warning = "the Bazel targets are not refreshed; mend this, and run `lockstep targets %s`: %v"
	affected := affectedBy(loaded.Plan, edited)
	if len(affected) == 0 {
		return nil, nil
	}
	b := newBatch(ctx, loaded, opts)
	platform, err := b.platform()
	if err != nil {
		for _, pkg := range affected {
			opts.Diagnostics.Warnf(pkg.Pos, pkg.Name, warning, pkg.Name, err)
		}
		return nil, ctx.Err()
	}
	for _, pkg := range affected {
		if hasRecordFor(pkg, platform) {
			b.add(pkg, "edited")
		}
	}
	files, _, err := b.run()
	if err != nil {
		return nil, err
	}
	for _, j := range b.sortedJobs() {
		for _, fault := range j.faults() {
			opts.Diagnostics.Warnf(fault.Pos, j.Package.Name, warning, j.Package.Name, fault.Message)
		}
	}
	return files, loaded.Replan(files, opts.Diagnostics)
}

// changesWith plans the project with the files of new records, and returns all that must be written.
func changesWith(
	loaded *project.Loaded, files []output.File, diagnostics *resolver.Diagnostics,
) ([]output.Change, error) {
	if err := project.Err(diagnostics); err != nil {
		return nil, err
	}
	if err := loaded.Replan(files, diagnostics); err != nil {
		return nil, err
	}
	return loaded.Changes(diagnostics, files...)
}

// A maker translates one package. It shares nothing that changes with the makers that run beside it.
type maker struct {
	Options
	*project.Loaded
	ctx context.Context
	// scratch holds every folder of this maker. Its path has no symbolic link, so CMake reports it unchanged.
	scratch string
	// sources and builds hold what was fetched and configured so far, so that neither is done twice.
	sources map[*plan.Package]fetch.Source
	builds  map[*plan.Package]*cmakeBuild
	// withheld holds, for each package, the others that it has searched for and cannot use.
	withheld map[*plan.Package][]*unusableError
	// queue holds the packages that get targets in this run, and grows by those that this one links.
	queue []*plan.Package
}

// withMaker runs work with a new maker, and then removes its folders. An error does not name them.
func withMaker(ctx context.Context, loaded *project.Loaded, opts Options, work func(*maker) error) error {
	scratch, remove, err := opts.Fetcher.Cache.Scratch(ctx)
	if err != nil {
		return err
	}
	defer remove()
	realScratch, err := filepath.EvalSymlinks(scratch)
	if err != nil {
		return err
	}
	m := &maker{
		Options:  opts,
		Loaded:   loaded,
		ctx:      ctx,
		scratch:  realScratch,
		sources:  map[*plan.Package]fetch.Source{},
		builds:   map[*plan.Package]*cmakeBuild{},
		withheld: map[*plan.Package][]*unusableError{},
	}
	if err := work(m); err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), m.scratch, "..."))
	}
	return nil
}
