package project

import (
	"path"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// CPMUtilCache is where CPMUtil keeps its trees, from the root, unless it is told otherwise.
const CPMUtilCache = ".cache/cpm"

// toolCalls match a call of a command by which each tool gets the packages of a manifest.
var toolCalls = map[resolver.Tool]*regexp.Regexp{
	resolver.CPMUtil:     regexp.MustCompile(`(?im)^[ \t]*Add(JsonPackage|DependentPackages)[ \t]*\(`),
	resolver.RapidsCMake: regexp.MustCompile(`(?im)^[ \t]*rapids_cpm_\w+[ \t]*\(`),
}

// ToolsInUse returns the tools that the project's CMake files call, and that so fetch packages in place of deps.cmake.
func (p *Project) ToolsInUse() map[resolver.Tool]bool {
	// A project that has left CPMUtil may still hold that module, which calls its own commands.
	isCMake := func(name string) bool {
		isModule := path.Ext(name) == ".cmake" && name != "CPMUtil.cmake"
		return isModule || name == "CMakeLists.txt"
	}
	files, _ := workspace.FindFiles(p.Workspace, isCMake, new(resolver.Diagnostics))
	inUse := map[resolver.Tool]bool{}
	for _, file := range files {
		if strings.HasPrefix(file, p.Settings.Out+"/") {
			continue
		}
		text := input.Optional(p.Workspace.FS, file)
		for tool, call := range toolCalls {
			inUse[tool] = inUse[tool] || call.Match(text)
		}
	}
	return inUse
}
