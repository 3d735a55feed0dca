package project

import (
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/project/wiring"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// Plan decides what both builds fetch. After an error the plan is empty.
func (p *Project) Plan(packages []resolver.Package) *plan.Plan { return p.plan(packages, p.Lock) }

// PlanWithoutLock is Plan with only what the manifests say.
func (p *Project) PlanWithoutLock(packages []resolver.Package) *plan.Plan {
	return p.plan(packages, nil)
}

func (p *Project) plan(packages []resolver.Package, lock *lockfile.File) *plan.Plan {
	if p.Failed() {
		// Plan what is sound all the same, so that one run reports every fault.
		broken := map[string]bool{}
		for _, d := range p.Diagnostics {
			broken[d.Package] = broken[d.Package] || d.Severity == resolver.Error
		}
		packages = slices.DeleteFunc(slices.Clone(packages), func(pkg resolver.Package) bool { return broken[pkg.Name] })
	}
	planned := plan.New(p.Workspace, p.Settings, lock, packages, &p.Diagnostics)
	if p.Failed() {
		planned.Packages = nil
	}
	return planned
}

// Changes returns what must change on disk for the generated files to print a
// plan, and for any more files to be as given.
func (p *Project) Changes(planned *plan.Plan, more ...output.File) []output.Change {
	if p.Failed() {
		return nil
	}
	p.Diagnostics = append(p.Diagnostics, planned.LockFaults()...)
	p.Diagnostics = append(p.Diagnostics, planned.TargetFaults()...)
	planned.WarnUnpinned(&p.Diagnostics)
	var forBazel []output.File
	var group sync.WaitGroup
	group.Go(func() { forBazel = emit.BazelFiles(planned) })
	folder, wired := output.OpenFolder(p.Disk, planned.Out), wiring.Update(p.Workspace, planned, &p.Diagnostics)
	files := slices.Concat(emit.CMakeFiles(planned), emit.Patches(planned))
	group.Wait()
	files = append(files, forBazel...)
	// A BUILD file of the user's own makes the folder a package just as well.
	if !slices.ContainsFunc(workspace.BuildFileNames, folder.IsUsers) {
		files = append(files, output.File{Path: "BUILD.bazel", Content: []byte(emit.OutBuildFile)})
	}
	files = folder.Fill(files, &p.Diagnostics)

	if len(wired.Files) > 0 {
		p.warnOfPath(planned)
	}
	files = slices.Concat(more, files, wired.Files, p.leftovers(planned))
	for _, dir := range wired.OldFolders {
		if len(buildfile.ReadRecords(p.Disk, dir, &p.Diagnostics)) > 0 {
			p.Diagnostics.Errorf(resolver.Position{File: dir}, "", "the output folder has changed; move its %s folder to %s first", buildfile.RecordsFolder, planned.Out)
		}
		files = append(files, output.OpenFolder(p.Disk, dir).Fill(nil, &p.Diagnostics)...)
	}

	changes, err := output.Compare(p.Disk, files)
	if err != nil {
		p.Diagnostics.Errorf(resolver.Position{}, "", "%v", err)
	}
	if p.Failed() {
		return nil
	}
	return changes
}

// warnOfPath is only a warning, since the generated files must not depend on where the checkout is.
func (p *Project) warnOfPath(planned *plan.Plan) {
	if !strings.ContainsAny(string(p.Disk), " \t\n'\"`$&;()<>|") {
		return
	}
	trees := planned.Trees()
	if i := slices.IndexFunc(trees, func(tree *plan.Tree) bool { return tree.Rule.NeedsPlainPath() }); i >= 0 {
		pkg := trees[i].Package
		p.Diagnostics.Warnf(pkg.Pos, pkg.Name, "Bazel's stock rule cannot run a patch program in this checkout, whose path a shell would split; "+
			"add \"# gazelle:lockstep_portable true\" to the root BUILD file")
	}
}
