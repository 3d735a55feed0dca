package emit

import (
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// repositoriesFile is the one file that holds those of lockstep's repository rules that a project uses.
const repositoriesFile = "repositories.bzl"

// starlarkRuntime puts the named files of the rules folder together, after those that they all load.
// Each has a docstring on its first line, which becomes a heading, and no two define the same name.
func starlarkRuntime(names []string) output.File {
	var loads, body strings.Builder
	for _, name := range append([]string{"build_files.bzl", "isolate.bzl", "tree.bzl"}, names...) {
		docstring, rest, _ := strings.Cut(ruleText(name), "\n")
		var code strings.Builder
		for line := range strings.Lines(rest) {
			switch {
			case strings.HasPrefix(line, `load(":`):
				// What it loads is above.
			case strings.HasPrefix(line, "load("):
				loads.WriteString("\n" + line)
			default:
				code.WriteString(line)
			}
		}
		body.WriteString("\n# ---- " + name + " ----\n# " + strings.Trim(docstring, `"`) + "\n\n")
		body.WriteString(strings.TrimLeft(code.String(), "\n"))
	}
	const docstring = `"""The repository rules for what Bazel's own cannot fetch as CMake does."""` + "\n"
	return generatedFile("rules/"+repositoriesFile, docstring+loads.String()+body.String())
}
