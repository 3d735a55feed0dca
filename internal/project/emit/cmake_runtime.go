package emit

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// runtimeFile is both the file of the rules folder that includes the others, and the one that is made of them all.
const runtimeFile = "lockstep.cmake"

// optionalParts says which trees need a file of the rules folder. Every project needs the files that are not here.
var optionalParts = map[string]func(*plan.Tree) bool{
	"archive.cmake": func(tree *plan.Tree) bool { return tree.Git == nil },
	"git.cmake":     func(tree *plan.Tree) bool { return tree.Git != nil },
	"patch.cmake":   func(tree *plan.Tree) bool { return len(tree.Patches) > 0 },
	"isolate.cmake": func(tree *plan.Tree) bool { return tree.Git != nil || len(tree.Patches) > 0 },
	"hide.cmake":    func(tree *plan.Tree) bool { return len(tree.Package.HidingPlatforms()) > 0 },
}

// projectRuntime returns the code that acts on the records of a plan's deps.cmake.
func projectRuntime(p *plan.Plan) output.File {
	trees := p.Trees()
	return cmakeRuntime(func(name string) bool {
		needs, isOptional := optionalParts[name]
		return isOptional && !slices.ContainsFunc(trees, needs)
	})
}

// WholeRuntime returns that code with every part.
func WholeRuntime() output.File { return cmakeRuntime(func(string) bool { return false }) }

// cmakeRuntime returns [runtimeFile], with the text of each file that it includes in place of the include().
// A paragraph that includes an unused file is left out whole.
func cmakeRuntime(isUnused func(name string) bool) output.File {
	var text strings.Builder
	text.Grow(256 << 10)
	for paragraph := range strings.SplitAfterSeq(ruleText(runtimeFile), "\n\n") {
		lines := slices.Collect(strings.Lines(paragraph))
		if slices.ContainsFunc(lines, func(line string) bool { return isUnused(includedRule(line)) }) {
			continue
		}
		for _, line := range lines {
			if name := includedRule(line); name != "" {
				line = "\n# ---- " + name + " ----\n" + ruleText(name)
			}
			text.WriteString(line)
		}
	}
	return generatedFile("rules/"+runtimeFile, text.String())
}

// includedRule returns the file of the rules folder that a line includes, or "".
func includedRule(line string) string {
	rest, isInclude := strings.CutPrefix(strings.TrimSpace(line), `include("${CMAKE_CURRENT_LIST_DIR}/`)
	if !isInclude {
		return ""
	}
	return strings.TrimSuffix(rest, `")`)
}
