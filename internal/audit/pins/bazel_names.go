package pins

import (
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// repositoryNames decides which of the declarations of one name Bazel takes.
//
// maybe() and a test of existing_rule() give way to an earlier declaration. Any other replaces the earlier one,
// unless WORKSPACE has a load() between the two: then the earlier one stays.
type repositoryNames struct {
	texts map[string]string
	// holders has the declaration that has each name so far.
	holders map[scopedName]nameHolder
	// loadLines caches the lines of the load() statements of each WORKSPACE file.
	loadLines map[string][]int
}

// A scopedName is a name that is taken only for the calls that the same entry point leads to.
type scopedName struct {
	entry resolver.Position
	name  string
}

type nameHolder struct {
	// index is that of the pin, and line that of the entry file's statement which leads to it.
	index, line int
}

// declare settles the name of the last of the pins, which a call makes. It marks the pin that Bazel then ignores.
func (n *repositoryNames) declare(all []Pin, call stareval.Call) {
	latest := nameHolder{index: len(all) - 1, line: call.Pos.Line}
	if len(call.Callers) > 0 {
		latest.line = call.Callers[len(call.Callers)-1].Pos.Line
	}
	p := &all[latest.index]
	file := call.Entry.File
	if strings.HasSuffix(file, "MODULE.bazel") || !partial.Known(p.Name) {
		return
	}
	name := scopedName{call.Entry, p.Name}
	earlier, taken := n.holders[name]
	isRedeclared := taken && !strings.HasSuffix(file, ".bzl")
	switch {
	case taken && call.Conditional, isRedeclared && n.hasLoadBetween(file, earlier.line, latest.line):
		p.ShadowedBy = all[earlier.index].Pos
		return
	case isRedeclared:
		all[earlier.index].ShadowedBy = p.Pos
		all[earlier.index].IsRedeclared = true
	}
	if !call.Conditional || call.OnlyIfAbsent {
		n.holders[name] = latest
	}
}

func (n *repositoryNames) hasLoadBetween(file string, first, last int) bool {
	lines, known := n.loadLines[file]
	if !known {
		// The file parses, since it has made pins.
		parsed := starlark.Parse(file, []byte(n.texts[file]), new(resolver.Diagnostics))
		for i := 0; parsed != nil && i < len(parsed.Stmt); i++ {
			if load, isLoad := parsed.Stmt[i].(*build.LoadStmt); isLoad {
				lines = append(lines, parsed.Pos(load).Line)
			}
		}
		n.loadLines[file] = lines
	}
	next, _ := slices.BinarySearch(lines, first+1)
	return next < len(lines) && lines[next] <= last
}
