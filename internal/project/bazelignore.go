package project

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// WarnOfBuildFilesIn warns of each folder of fetched packages in which "bazel build //..." would load a BUILD file.
// The paths are absolute. One that is "", or not below the root, is passed over.
func (p *Project) WarnOfBuildFilesIn(folders []string, diagnostics *resolver.Diagnostics) {
	if p.Workspace.First(".", workspace.BoundaryFileNames...) == "" {
		return
	}
	var warned []string
	for _, folder := range folders {
		dir, isInside := workspace.Below(string(p.Disk), folder)
		isCovered := slices.ContainsFunc(warned, func(above string) bool { return workspace.IsBelow(above, folder) })
		if !isInside || dir == "." || isCovered {
			continue
		}
		if file := p.Workspace.BuildFileBelow(dir); file != "" {
			warned = append(warned, folder)
			diagnostics.Warnf(resolver.Position{File: file}, "",
				"`bazel build //...` takes this file for the project's own, and may fail on it; "+
					"add this line to .bazelignore:\n    %s", dir)
		}
	}
}

// WarnOfBuildFilesInCMake is [Project.WarnOfBuildFilesIn] for a build folder, given the variables of its cache.
func (p *Project) WarnOfBuildFilesInCMake(build string, cache map[string]string, diagnostics *resolver.Diagnostics) {
	p.WarnOfBuildFilesIn([]string{build, cache["FETCHCONTENT_BASE_DIR"], cache["CPM_SOURCE_CACHE"]}, diagnostics)
}
