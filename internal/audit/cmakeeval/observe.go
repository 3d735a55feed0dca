package cmakeeval

import (
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// buildSteps are the commands that set no variable, and run a program during the build.
var buildSteps = []string{"add_custom_command", "add_custom_target", "externalproject_add_step"}

// observe shows a call to [Project.Observe].
func (e *evaluator) observe(command string, site partial.Site) {
	if e.Observe != nil && e.spend(4+len(site.Args)+2*len(e.assumptions)) && e.Observe(e.newCall(command, site)) {
		e.report(command, site)
	}
}

// MaxPath is the length of the longest text that is taken for a path.
const MaxPath = 1 << 10

// AnyPath is what [Project.ObservePath] sees last if there are too many paths to show.
const AnyPath = "*"

// observePaths shows a command's arguments to [Project.ObservePath]. One with no slash counts only for a command
// that takes folders: elsewhere a bare word is seldom a path, and a variable's value was seen when it was set.
func (e *evaluator) observePaths(c Command) {
	if e.ObservePath == nil || c.Name == "message" {
		return
	}
	// This work has steps of its own, so that it cannot take the evaluation past a limit.
	e.variables.budget = &e.pathBudget
	defer func() { e.variables.budget = &e.budget }()
	takesFolders := c.Name == "add_subdirectory" || strings.HasSuffix(c.Name, "include_directories")
	for i, arg := range c.Args {
		isSourceDir := i > 0 && c.Args[i-1].Text == "SOURCE_DIR"
		if !takesFolders && !isSourceDir && !strings.Contains(arg.Text, "/") {
			continue
		}
		for _, text := range e.expandArgument(arg) {
			// A path may be inside a flag or a generator expression.
			if start := strings.Index(text, Root); start >= 0 {
				text = strings.TrimRight(text[start:], ">")
			}
			startsAtUnknownFolder := strings.HasPrefix(partial.Blank(text), partial.Mark+"/")
			if !path.IsAbs(text) && !startsAtUnknownFolder {
				text = e.text("CMAKE_CURRENT_SOURCE_DIR") + "/" + text
			}
			if len(text) <= MaxPath && e.spend(1+len(text)/32) {
				e.ObservePath(c.Name, text)
			}
		}
	}
	if !e.spend(0) {
		e.ObservePath(c.Name, AnyPath)
		e.ObservePath = nil
	}
}

// SourceDirOf returns the hole that stands for the folder into which a dependency is fetched.
func SourceDirOf(dependency string) string { return holeFor(dependency + "_SOURCE_DIR") }

// fetchContentProperties is FetchContent_GetProperties, which may put a dependency's folder in any variable.
func (e *evaluator) fetchContentProperties(args []string) {
	if variable := argAt(argsAfter("SOURCE_DIR", args), 0); variable != "" {
		e.set(variable, SourceDirOf(args[0]))
	}
}

// externalProjectProperties is ExternalProject_Get_Property, which sets a variable of each property's name.
func (e *evaluator) externalProjectProperties(args []string) {
	for _, property := range args[min(1, len(args)):] {
		if strings.EqualFold(property, "SOURCE_DIR") {
			e.set(property, SourceDirOf(args[0]))
		} else {
			e.forget(property)
		}
	}
}
