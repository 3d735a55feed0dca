package project

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/project/wiring"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// An Update is what a command has worked out and has yet to write.
type Update struct {
	Changes []output.Change
	// Hints say what the user may want to do about the packages.
	Hints []plan.Hint
}

// Hints returns what the user may want to do next about the plan's packages, once they are added or locked.
func (l *Loaded) Hints() []plan.Hint {
	return append(l.Plan.Hints(), l.Plan.ModuleHints(upstream.NewRegistry(l.Settings.Audit.Modules))...)
}

// Declarations returns the generated files that declare the packages: Bazel's, and CMake's if the project has it.
func (l *Loaded) Declarations() []output.File {
	files := emit.BazelFiles(l.Plan)
	if !l.Plan.BazelOnly {
		files = append(files, emit.CMakeFiles(l.Plan)...)
	}
	isOther := func(file output.File) bool { return file.Path != emit.DepsFile && file.Path != emit.CMakeFile }
	return slices.DeleteFunc(files, isOther)
}

// Changes returns what must change on disk for the generated files to match the plan, and for the
// files in more to be as given. It warns of what is stale or not pinned, and writes nothing.
func (l *Loaded) Changes(diagnostics *resolver.Diagnostics, more ...output.File) ([]output.Change, error) {
	if err := Err(diagnostics); err != nil {
		return nil, err
	}
	diagnostics.Add(l.Plan.LockFaults()...)
	diagnostics.Add(l.Plan.TargetFaults()...)
	l.Plan.WarnUnpinned(diagnostics)
	l.Plan.CheckDevLinks(diagnostics)
	l.Plan.WarnOfBuiltinCCRules(l.Workspace, diagnostics)

	// Bazel's files take about as long to make as all the rest, so they are made meanwhile.
	forBazel := make(chan []output.File)
	go func() { forBazel <- emit.BazelFiles(l.Plan) }()
	folder := output.OpenFolder(l.Disk, l.Plan.Out)
	wired := wiring.Update(l.Workspace, l.Plan, diagnostics)
	files := emit.Patches(l.Plan)
	if !l.Plan.BazelOnly {
		files = append(files, emit.CMakeFiles(l.Plan)...)
	}
	files = append(files, <-forBazel...)
	// A BUILD file of the user's own makes the folder a package just as well.
	if !slices.ContainsFunc(workspace.BuildFileNames, folder.IsUsers) {
		files = append(files, emit.OutBuildFile(l.Plan))
	}
	files = folder.Fill(l.withGitignore(folder, files), diagnostics)

	if len(wired.Files) > 0 {
		l.warnOfPath(diagnostics)
	}
	files = slices.Concat(more, files, wired.Files, l.unusedRecords(diagnostics))
	for _, dir := range wired.OldFolders {
		if len(buildfile.ReadRecords(l.Disk, dir, diagnostics)) > 0 {
			diagnostics.Errorf(resolver.Position{File: dir}, "",
				"the output folder has changed; move its %s folder to %s first", buildfile.RecordsFolder, l.Plan.Out)
		}
		files = append(files, output.OpenFolder(l.Disk, dir).Fill(nil, diagnostics)...)
	}

	changes, err := output.Compare(l.Disk, files)
	if err != nil {
		diagnostics.Errorf(resolver.Position{}, "", "%v", err)
	}
	if err := Err(diagnostics); err != nil {
		return nil, err
	}
	l.WarnOfIgnored(files, changes, diagnostics)
	return changes, nil
}

// warnOfPath warns of the first rule that the checkout's own path would break. It is no
// error and changes no rule, since the generated files must not depend on where the checkout is.
func (l *Loaded) warnOfPath(diagnostics *resolver.Diagnostics) {
	if !strings.ContainsAny(string(l.Disk), " \t\n'\"`$&;()<>|") {
		return
	}
	for _, tree := range l.Plan.Trees() {
		if tree.Rule.NeedsPlainPath() {
			diagnostics.Warnf(tree.Package.Pos, tree.Package.Name,
				"Bazel's stock rule cannot run a patch program in this checkout, whose path a shell would split; "+
					"add \"# gazelle:lockstep_portable true\" to the root BUILD file")
			return
		}
	}
}
