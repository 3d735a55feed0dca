// Package compare finds out whether Bazel and CMake compile the manifest's packages alike.
//
// It takes the compile commands from both builds, with [ReadCMake] and [Bazel.Analyse], and pairs them by source
// and library. [Run] then has each build's compiler preprocess each source. It compares the tokens that do not
// come from the system's headers, and the flags that change what tokens mean, and traces each difference to a cause.
package compare

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	guarded "github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Package is a package of the manifest, with the folders in which the builds have its tree.
type Package struct {
	*plan.Package
	// CMakeDir is "" if CMake does not use the package, or takes it from the system.
	CMakeDir string
	// FromSystem reports the latter.
	FromSystem bool
	// BazelDirs are in the output base's folder "external". Bzlmod and WORKSPACE have one each.
	BazelDirs []string
}

// name returns the package's key, or "" for nil, which stands for the project.
func (p *Package) name() string {
	if p == nil {
		return ""
	}
	return p.Name
}

// repos returns the names by which the project may know the package's repository.
// A registry's module may have another under Bzlmod than the package has under WORKSPACE.
func (p *Package) repos() []string {
	return slices.Compact([]string{p.BazelName(), p.Repo})
}

// isTranslated reports whether the package's rules have the names of CMake's targets.
func (p *Package) isTranslated() bool { return p != nil && len(p.Records) > 0 && p.Registry == nil }

// A Request says what to compare.
type Request struct {
	// Root is the project's.
	Root     string
	Packages []*Package
	CMake    *CMakeBuild
	Bazel    *BazelBuild
	Display  *store.Display
}

// newAtlas returns an atlas that knows the project and CMake's folders.
func newAtlas(root string, packages []*Package, cmake *CMakeBuild) *atlas {
	a := &atlas{roots: map[string]place{}}
	a.addRoot(root, fromProject, nil)
	for _, pkg := range packages {
		if pkg.CMakeDir != "" {
			a.addTree(pkg.CMakeDir, pkg)
		}
	}
	cmake.addRoots(a)
	return a
}

// Run compares the builds. It adds warnings to the diagnostics.
func Run(ctx context.Context, request Request, diagnostics *resolver.Diagnostics) (*Report, error) {
	a := newAtlas(request.Root, request.Packages, request.CMake)
	request.Bazel.addRoots(a, request.Packages)
	cmakeLibraries, cmakeUnits := request.CMake.units(a)
	bazelLibraries, bazelUnits := request.Bazel.units(a)
	units := slices.Concat(cmakeUnits, bazelUnits)
	paired := pair(groupBySource(units, a), slices.Concat(cmakeLibraries, bazelLibraries))
	paired.jobs = slices.DeleteFunc(paired.jobs, func(j job) bool {
		seesPackage := func(u *unit) bool { return len(u.visiblePackages(a)) > 0 }
		return j.first().owner() == nil && !slices.ContainsFunc(slices.Concat(j[:]...), seesPackage)
	})
	shared := worker{
		atlas:      a,
		answers:    new(sync.Map),
		speller:    newSpeller(a, request.Bazel.root),
		hasSources: paired.compared,
	}
	outcomes, err := runPairing(ctx, shared, paired, request.Display)
	if err != nil {
		return nil, err
	}
	r := newReporter(request.Packages, diagnostics)
	r.BuildType = request.CMake.model.BuildType
	r.adviser = adviser{buildType: r.BuildType, cache: request.CMake.cache, definers: request.CMake.definers(a)}
	r.Mode = request.Bazel.mode
	for _, o := range outcomes {
		r.add(o)
		if o.fault != nil && o.unit.owner() == nil {
			r.unread = append(r.unread, o.unit.visiblePackages(a))
		}
	}
	if len(request.Bazel.failed) > 0 {
		// Any source of the project that is in no pair may be one of the rules that Bazel cannot analyse.
		for _, u := range unitsThat(cmakeUnits, func(u *unit) bool { return u.owner() == nil && !paired.inPair[u] }) {
			r.unread = append(r.unread, u.visiblePackages(a))
		}
	}
	r.addUnpaired(paired, request.Bazel)
	r.addSilentPackages(request.Packages, request.Bazel)
	r.addProjectGaps(request.Bazel)
	return &r.Report, nil
}

// runPairing does a pairing's jobs, and those that their outcomes call for.
func runPairing(ctx context.Context, shared worker, p *pairing, display *store.Display) ([]outcome, error) {
	outcomes, err := runJobs(ctx, shared, p.jobs, display)
	if err != nil {
		return nil, err
	}
	var later []outcome
	if jobs := unmatchedJobs(p.jobs, outcomes); len(jobs) > 0 {
		later, err = runJobs(ctx, shared, jobs, display)
	}
	p.settleVariants(slices.Concat(outcomes, later))
	// Each of Bazel's units has been counted already.
	return append(outcomes, slices.DeleteFunc(later, outcome.isEqual)...), err
}

// runJobs does the jobs on all processors, with copies of a worker, and returns their outcomes in the same order.
func runJobs(ctx context.Context, shared worker, jobs []job, display *store.Display) ([]outcome, error) {
	scratch, remove, err := guarded.TempDir(ctx, "", "lockstep-compare")
	if err != nil {
		return nil, err
	}
	defer remove()
	step, stop := display.Count("comparing sources", len(jobs))
	defer stop()

	outcomes := make([]outcome, len(jobs))
	var taken atomic.Int64
	var group errgroup.Group
	for range min(runtime.GOMAXPROCS(0), len(jobs)) {
		group.Go(func() (err error) {
			w := shared
			w.ctx = ctx
			if w.sandbox, err = newSandbox(scratch); err != nil {
				return err
			}
			for i := int(taken.Add(1)) - 1; i < len(jobs) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				outcomes[i] = w.do(jobs[i])
				step()
			}
			return ctx.Err()
		})
	}
	return outcomes, group.Wait()
}
