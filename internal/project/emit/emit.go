// Package emit prints a plan as the files of the output folder. It decides
// nothing: every choice is a field of the plan.
//
// For Bazel it prints Starlark, and for CMake deps.cmake. That file only
// declares records; the code that acts on them is put together from the rules folder.
package emit

import (
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/rules"
)

// Rules returns copies of the named files of the rules folder. It panics if one does not exist.
func Rules(names ...string) []output.File {
	files := make([]output.File, len(names))
	for i, name := range names {
		files[i] = generatedFile("rules/"+name, ruleText(name))
	}
	return files
}

func ruleText(name string) string {
	content, err := rules.Files.ReadFile(name)
	if err != nil {
		panic(err) // the names are constants, and the files are embedded
	}
	return string(input.NormalizeLineEnds(content))
}

// generatedFile returns a file that has lockstep's header above its text.
func generatedFile(path, text string) output.File {
	return output.File{Path: path, Content: append([]byte(output.Header+"\n"), text...)}
}

// Patches returns the patches that the builds cannot read in place, as files.
func Patches(p *plan.Plan) []output.File {
	var files []output.File
	for _, tree := range p.Trees() {
		for _, patch := range tree.Patches {
			if patch.Copy != "" {
				files = append(files, output.File{Path: patch.Copy, Content: patch.Content, Exact: true})
			}
		}
	}
	return files
}
