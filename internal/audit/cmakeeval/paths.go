package cmakeeval

import (
	"path"
	"slices"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// pathCommand is cmake_path, in the forms that put a path together. What the others may set becomes unknown.
func (e *evaluator) pathCommand(args []string) {
	if len(args) < 3 || slices.Contains(args, "OUTPUT_VARIABLE") {
		e.forgetOutputs(args)
		return
	}
	name := args[1]
	switch value := args[len(args)-1]; {
	case args[0] == "SET" && args[2] == "NORMALIZE" && partial.Known(value):
		e.set(name, path.Clean(value))
	case args[0] == "SET":
		e.set(name, value)
	case args[0] == "APPEND" && !slices.ContainsFunc(args[2:], path.IsAbs) && e.text(name) != "":
		for _, element := range args[2:] {
			e.set(name, e.text(name)+"/"+element)
		}
	case args[0] == "GET" && args[2] == "PARENT_PATH" && partial.Known(e.text(name)):
		e.set(value, path.Dir(e.text(name)))
	default:
		e.forgetOutputs(args)
	}
}
