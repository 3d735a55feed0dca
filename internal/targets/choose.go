package targets

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// chooseNamed adds the packages with the keys that a user has given.
func (b *batch) chooseNamed(keys []string) error {
	if err := b.CheckKeys(keys, b.Diagnostics); err != nil {
		return err
	}
	for _, pkg := range b.Plan.Only(keys) {
		b.add(pkg, "named")
	}
	return nil
}

// chooseNeedy adds each package whose targets are stale, or that has none to link on this platform.
// It also adds those that link a stale one, since their records hold what they found in it.
func (b *batch) chooseNeedy() error {
	var stale []string
	var current []*plan.Package
	var unrecorded []*plan.Tree
	for _, pkg := range b.Plan.Packages {
		switch tree := pkg.SourceTree(); {
		case b.Plan.TargetsChange(pkg) != "":
			b.add(pkg, "stale")
			stale = append(stale, pkg.Name)
		case tree == nil || b.jobs[pkg] != nil:
		case len(pkg.Records) > 0:
			current = append(current, pkg)
		case pkg.Registry == nil && mayLackBuildFile(tree):
			unrecorded = append(unrecorded, tree)
		}
	}
	b.chooseWithoutBuildFile(unrecorded)
	if len(current) == 0 {
		return b.ctx.Err()
	}
	platform, err := b.platform()
	if err != nil {
		return err
	}
	affected := affectedBy(b.Plan, stale)
	for _, pkg := range current {
		switch {
		case !hasRecordFor(pkg, platform):
			b.add(pkg, "no targets for "+platform)
		case slices.Contains(affected, pkg):
			b.add(pkg, "links a stale package")
		}
	}
	return nil
}

// mayLackBuildFile reports whether a tree is only a filegroup, or has no lock entry that would tell.
func mayLackBuildFile(tree *plan.Tree) bool {
	isUnknown := tree.Overlay.From == plan.FromUpstream && tree.Locked == nil && tree.Package.Settings.Module == ""
	return isUnknown || tree.Overlay.From == plan.FromAllFiles
}

// chooseWithoutBuildFile looks into trees, and adds those with no BUILD file. One with no CMake build
// either is skipped, since a package of data is meant to be a filegroup.
func (b *batch) chooseWithoutBuildFile(trees []*plan.Tree) {
	jobs := make([]*job, len(trees))
	// Each adds only the news of an interruption, which the caller has from the context.
	fetch.Each(b.ctx, trees, new(resolver.Diagnostics), func(i int, tree *plan.Tree, _ *resolver.Diagnostics) error {
		jobs[i] = b.inspect(tree)
		return nil
	})
	for _, j := range jobs {
		if j != nil {
			b.jobs[j.Package] = j
		}
	}
}

// inspect returns the job for a tree that has no record, or nil if the tree has a BUILD file.
func (b *batch) inspect(tree *plan.Tree) *job {
	pkg := tree.Package
	j := &job{Outcome: Outcome{Package: pkg, Reason: "only a filegroup"}}
	if tree.Locked == nil {
		j.Reason = "not locked"
	}
	folder, err := b.Fetcher.Tree(b.ctx, tree)
	if err != nil {
		j.Status = Failed
		j.diagnostics.Errorf(pkg.Pos, pkg.Name, "%v", err)
		return j
	}
	defer folder.Remove()
	if tree.Locked == nil {
		if workspace.Open(os.DirFS(folder.Dir)).BuildFile(".") != "" {
			return nil
		}
		j.Reason = "no BUILD file"
	}
	// A source_subdir promises a CMake build, so there its lack is left to fail.
	if _, err := os.Stat(filepath.Join(folder.Dir, "CMakeLists.txt")); err != nil && pkg.SourceSubdir == "" {
		j.Status = Skipped
	}
	return j
}

// affectedBy returns the packages whose records an edit of some keys may have changed: those of the edited
// packages that are now stale, and those that link an edited package, even through others.
func affectedBy(planned *plan.Plan, edited []string) []*plan.Package {
	var affected []string
	for _, pkg := range planned.Only(edited) {
		if planned.TargetsChange(pkg) != "" {
			affected = append(affected, pkg.Name)
		}
	}
	changed := slices.Clone(edited)
	for i := 0; i < len(changed); i++ {
		linksIt := func(record *buildfile.Record) bool { return record.Needs[changed[i]] != "" }
		for _, pkg := range planned.Packages {
			if slices.ContainsFunc(pkg.Records, linksIt) && !slices.Contains(affected, pkg.Name) {
				affected = append(affected, pkg.Name)
				changed = append(changed, pkg.Name)
			}
		}
	}
	return planned.Only(affected)
}

func hasRecordFor(pkg *plan.Package, platform string) bool {
	return slices.ContainsFunc(pkg.Records, func(record *buildfile.Record) bool { return record.Platform == platform })
}

// platform returns the platform that new records are for. Only CMake can
// tell what a compiler or a toolchain file is for, so it configures an empty project.
func (b *batch) platform() (platform string, err error) {
	err = withMaker(b.ctx, b.Loaded, b.Options, func(m *maker) error {
		request := probe.Request{
			Scratch:   filepath.Join(m.scratch, "platform"),
			Plan:      m.Plan,
			Toolchain: m.Toolchain,
			BuildType: probe.Release,
		}
		survey, err := request.Run(m.ctx)
		if err == nil {
			platform = survey.Platform
		}
		return err
	})
	return platform, err
}
