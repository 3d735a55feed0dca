package setup

import (
	"errors"
	"io/fs"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// ignoreCPMUtilCache returns a .bazelignore that hides the packages which CPMUtil keeps in the source tree.
// If the project has a Bazel workspace already, what that sees is not lockstep's to change, so it only warns.
func ignoreCPMUtilCache(p *project.Project, diagnostics *resolver.Diagnostics) []output.File {
	const name = ".bazelignore"
	if p.Workspace.First(".", workspace.BoundaryFileNames...) != "" {
		p.WarnOfBuildFilesIn([]string{p.Disk.Path(project.CPMUtilCache)}, diagnostics)
		return nil
	}
	if p.Workspace.Ignores(project.CPMUtilCache) || !p.ToolsInUse()[resolver.CPMUtil] {
		return nil
	}
	old, err := input.Read(p.Workspace.FS, name, input.MaxWritten)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		diagnostics.Errorf(resolver.Position{File: name}, "", "%v", err)
	}
	text := starlark.AppendLines(old.Text, project.CPMUtilCache+"\n")
	return []output.File{{Path: name, Content: old.Encoding.Encode(text)}}
}
