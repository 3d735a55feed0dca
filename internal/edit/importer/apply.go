package importer

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// An applier tries the whole change in memory. Each entry that fails is left, and the rest is tried again.
type applier struct {
	*importer
	// locked has the lock's entry for each key that has been examined. It is nil if the source cannot be downloaded.
	locked map[string]*lockfile.Entry
	// warnings are those of the examinations.
	warnings resolver.Diagnostics
	// graph is filled by chooseRevision.
	graph map[string]request
}

// apply returns the import of those entries that can move, with the edits, the lock and the generated files.
func (im *importer) apply(ctx context.Context, entries []*entry) Result {
	a := applier{importer: im, locked: map[string]*lockfile.Entry{}}
	for ctx.Err() == nil && !im.Diagnostics.HasErrors() {
		if entries = remaining(entries); len(entries) == 0 {
			break
		}
		if result, isDone := a.try(ctx, entries); isDone {
			return result
		}
	}
	return Result{}
}

// try returns the result for some entries. If it reports false, it has changed or left one, or has added an error.
func (a *applier) try(ctx context.Context, entries []*entry) (Result, bool) {
	a.stage(entries)
	edits := drafts{}
	a.editCMake(entries, edits)
	a.editBazel(entries, edits)
	files := slices.Concat(a.files, edits.results())
	var faults resolver.Diagnostics
	loaded := a.load(entries, files, &faults)
	if a.blame(entries, faults) {
		return Result{}, false
	}
	knownReaders := len(a.readInside)
	a.examine(ctx, loaded, entries)
	a.checkNeeds(entries)
	a.checkOtherKeys(entries)
	mayKeepMore := len(a.readInside) > knownReaders // The edits may have deleted a variable that a package reads.
	if mayKeepMore || len(remaining(entries)) < len(entries) || ctx.Err() != nil {
		return Result{}, false
	}
	loaded.Lock = a.lockWith(entries)
	_ = loaded.Replan(nil, &faults) // The faults have its errors.
	if a.blame(entries, faults) || keepVersions(loaded.Plan, entries) {
		return Result{}, false
	}
	loaded.Plan.WarnOfOtherRegistries(loaded.Workspace, loaded.Settings, &faults)
	if loaded.Lock != nil {
		files = append(files, output.File{Path: lockfile.Name, Content: loaded.Lock.Bytes()})
	}
	changes, _ := loaded.Changes(&faults, slices.DeleteFunc(files, a.isWired)...)
	if a.blame(entries, faults) {
		return Result{}, false
	}
	return a.report(loaded, entries, changes, faults), true
}

// load plans the project as it is with some files, and with no lock.
func (a *applier) load(entries []*entry, files []output.File, faults *resolver.Diagnostics) *project.Loaded {
	trial := *a.WithFiles(files)
	trial.ReadSettings(faults)
	manifests := &a.manifests
	isNew := func(e *entry) bool { return !e.source.Manifest }
	if !a.addsToManifest() && slices.ContainsFunc(entries, isNew) {
		manifests = a.withTarget(a.manifests)
	}
	loaded, _ := trial.Load(project.LoadOptions{Manifests: manifests, Planning: project.WithoutLock}, faults)
	return loaded
}

// isWired reports whether generating gives a file's new text, with the edits that the workspace shows.
func (a *applier) isWired(file output.File) bool {
	isFile := func(module *bazelFile) bool { return module.Path == file.Path }
	return file.Path == a.workspaceFile() || slices.ContainsFunc(a.bazel.modules, isFile)
}

// blame leaves the entry of each error. If no entry has one, any other error fails the run.
// It reports whether the try is over.
func (a *applier) blame(entries []*entry, faults resolver.Diagnostics) bool {
	for _, fault := range faults {
		i := slices.IndexFunc(entries, func(e *entry) bool { return e.key == fault.Package })
		if i >= 0 && fault.Severity == resolver.Error {
			a.leave(entries[i], about(entries[i].place(), fault.Message))
		}
	}
	if len(remaining(entries)) < len(entries) {
		return true
	}
	if faults.HasErrors() {
		a.Diagnostics.Add(faults...)
	}
	return a.Diagnostics.HasErrors()
}

// lockWith returns the project's lock with the entries that have been downloaded, or nil if there is neither.
func (a *applier) lockWith(entries []*entry) *lockfile.File {
	lock := lockfile.New()
	if a.Lock != nil {
		*lock = *a.Lock
		lock.Packages = maps.Clone(a.Lock.Packages)
	}
	for _, e := range entries {
		if locked := a.locked[e.key]; locked != nil {
			lock.Set(e.key, "", locked)
		}
	}
	if a.Lock == nil && len(lock.Packages) == 0 {
		return nil
	}
	return lock
}

// keepVersions marks each entry whose bazel_dep would get another version, though Bazel's source is the same.
// That version is all that the project's users see. It reports whether it has marked any.
func keepVersions(p *plan.Plan, entries []*entry) (marked bool) {
	for _, e := range entries {
		if e.bazelMove == nil || e.bazelMove.override == nil || e.keepsVersion || e.givesWay(e.module) {
			continue
		}
		version := e.bazelMove.dep.rule().AttrString("version")
		if pkg := p.Only([]string{e.key})[0]; version != "" && pkg.Module.Fault == "" {
			e.keepsVersion = !pkg.AcceptsModuleVersion(version)
			marked = marked || e.keepsVersion
		}
	}
	return marked
}

// report returns the result of a try that has succeeded, and passes its warnings on.
func (a *applier) report(
	loaded *project.Loaded, entries []*entry, changes []output.Change, warnings resolver.Diagnostics,
) Result {
	result := Result{Changes: changes}
	steps := a.versionNotes(entries)
	for _, e := range entries {
		result.Keys = append(result.Keys, e.key)
		steps = slices.Concat(steps, e.choices, e.toDo)
		if a.locked[e.key] == nil {
			steps = append(steps, uncheckedVariables(e)...)
		}
		for _, p := range e.aside {
			steps = append(steps, *about(&p, "this project builds a copy of its own; keep it in step with the manifest"))
		}
	}
	var unlocked []string
	for _, pkg := range loaded.Plan.Packages {
		if len(pkg.Trees) > 0 && pkg.Trees[0].Locked == nil {
			unlocked = append(unlocked, pkg.Name)
		}
	}
	result.Steps = lines(steps)
	if len(unlocked) > 0 {
		result.Steps = append(result.Steps, "run `lockstep lock`, since nothing yet shows that both builds get the same "+
			"bytes of "+strings.Join(unlocked, ", "))
	}
	for _, warning := range slices.Concat(a.warnings, warnings) {
		isOfEntry := slices.Contains(result.Keys, warning.Package)
		_, wasExamined := a.locked[warning.Package]
		isOfLeftEntry := wasExamined && !isOfEntry
		isSaid := isOfEntry && slices.Contains(unlocked, warning.Package) && strings.HasPrefix(warning.Message, "not pinned")
		if !isOfLeftEntry && !isSaid {
			a.Diagnostics.Add(warning)
		}
	}
	return result
}
