package project

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// unusedRecords returns, for deletion, what "lockstep targets" made for packages that are gone.
// It leaves the records of an ignored package, and those whose BUILD file has a "# keep".
func (l *Loaded) unusedRecords(diagnostics *resolver.Diagnostics) []output.File {
	records := buildfile.ReadRecords(l.Disk, l.Plan.Out, diagnostics)
	for _, pkg := range l.Plan.Packages {
		delete(records, pkg.Repo)
	}
	for key, chosen := range l.Settings.Packages {
		if chosen.Ignore {
			delete(records, strings.ToLower(key))
			delete(records, chosen.Name)
		}
	}
	var files []output.File
	for _, repo := range slices.Sorted(maps.Keys(records)) {
		buildFile := buildfile.MergedFile(l.Plan.Out, repo)
		file := starlark.Load(l.Disk, buildFile, new(resolver.Diagnostics))
		if file != nil && slices.ContainsFunc(file.Stmt, starlark.HoldsKeep) {
			diagnostics.Warnf(resolver.Position{File: buildFile}, "",
				"no package has the repository %q, but this file has edits that are kept; "+
					"delete its folder when you no longer need them", repo)
			continue
		}
		names := []string{path.Base(buildFile), buildfile.AttributesFile}
		for _, record := range records[repo] {
			names = append(names, record.Paths()...)
		}
		for _, name := range names {
			files = append(files, output.File{Path: path.Join(buildfile.RecordDir(l.Plan.Out, repo), name), Absent: true})
		}
	}
	return files
}
