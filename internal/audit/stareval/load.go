package stareval

import (
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

type module struct {
	file    string
	globals map[string]Value
}

// load evaluates a file once. In a cycle it returns what has been defined so far.
func (e *evaluator) load(file string) *module {
	if m := e.modules[file]; m != nil {
		return m
	}
	m := &module{file, map[string]Value{}}
	e.modules[file] = m
	e.loading = append(e.loading, file)
	defer func() { e.loading = e.loading[:len(e.loading)-1] }()
	if len(e.loading) > maxDepth {
		e.pastLimit("nests more than %d files", maxDepth)
		return m
	}
	if !e.spend(len(e.texts[file]) / 16) {
		return m
	}
	var faults resolver.Diagnostics
	if parsed := starlark.Parse(file, []byte(e.texts[file]), &faults); parsed != nil {
		e.budget.Keep(4 * parsed.Tokens)
		e.block(&scope{module: m, vars: m.globals}, parsed.Stmt)
	}
	for _, fault := range faults {
		e.Gaps = append(e.Gaps, partial.Gap{Pos: fault.Pos, Kind: partial.Broken, Message: fault.Message})
		e.budget.Spend(len(e.texts[file]) / 4)
	}
	return m
}

// packageOf returns the folder of the package that holds a file.
func (e *evaluator) packageOf(file string) string {
	dir := path.Dir(file)
	if _, known := e.packages[dir]; !known {
		if e.packages[dir] = dir; dir != "." && e.ws.BuildFile(dir) == "" {
			e.packages[dir] = e.packageOf(dir)
		}
	}
	return e.packages[dir]
}

// local returns the project's file that a label in another file names, or "".
func (e *evaluator) local(label, from string) string {
	// The folder need not be a package yet.
	for _, dir := range []string{e.packageOf(from), path.Dir(from)} {
		pkg, name, ok := e.split(label, dir)
		if _, readable := e.texts[path.Join(pkg, name)]; ok && readable {
			return path.Join(pkg, name)
		}
	}
	return ""
}

func (e *evaluator) loadStatement(s *scope, load *build.LoadStmt) {
	file := e.local(load.Module.Value, s.module.file)
	for i, from := range load.From {
		var value Value = foreign{name: from.Name, from: load.Module.Value}
		if file != "" {
			var defined bool
			if value, defined = e.load(file).globals[from.Name]; !defined {
				value = Unknown{from.Name}
			}
		}
		s.vars[load.To[i].Name] = value
	}
}

// Path returns the file that a label in the root package names, if it is in the project.
func (r *Result) Path(label string) (string, bool) {
	pkg, name, ok := r.split(label, ".")
	return path.Join(pkg, name), ok
}

func (r *Result) split(label, from string) (pkg, name string, ok bool) {
	repo, target, absolute := strings.Cut(label, "//")
	if !absolute {
		return from, strings.TrimPrefix(label, ":"), !strings.HasPrefix(label, "@")
	}
	pkg, name, named := strings.Cut(target, ":")
	if !named {
		name = path.Base(pkg)
	}
	repo = strings.TrimLeft(repo, "@")
	return path.Clean(pkg), name, repo == "" || slices.Contains(r.names, repo)
}
