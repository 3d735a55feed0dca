package stareval

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A module is a Starlark file, with the globals that it has defined so far.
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
		e.recordLimit("nests more than %d files", maxDepth)
		return m
	}
	if !e.spend(len(e.texts[file]) / 16) {
		return m
	}
	var problems resolver.Diagnostics
	if parsed := starlark.Parse(file, []byte(e.texts[file]), &problems); parsed != nil {
		e.budget.Keep(4 * parsed.Tokens)
		e.evalBlock(&scope{module: m, vars: m.globals}, parsed.Stmt)
	}
	for _, problem := range problems {
		e.Gaps = append(e.Gaps, partial.Gap{Pos: problem.Pos, Kind: partial.SyntaxError, Message: problem.Message})
		e.budget.Spend(len(e.texts[file]) / 4)
	}
	return m
}

// packageOf returns the folder of the package that holds a file. With no package, that is the root.
func (e *evaluator) packageOf(file string) string { return cmp.Or(e.ws.PackageOf(file), ".") }

// localFile returns the path of the file that a label names, as read in the file from.
// It returns "" unless that is one of the project's files whose text was given.
func (e *evaluator) localFile(label, from string) string {
	// The folder need not be a package yet.
	for _, dir := range []string{e.packageOf(from), path.Dir(from)} {
		pkg, name, ok := e.splitLabel(label, dir)
		if _, readable := e.texts[path.Join(pkg, name)]; ok && readable {
			return path.Join(pkg, name)
		}
	}
	return ""
}

// evalLoad binds the names that a load() imports. Those from outside the project become external symbols.
func (e *evaluator) evalLoad(s *scope, load *build.LoadStmt) {
	file := e.localFile(load.Module.Value, s.module.file)
	for i, from := range load.From {
		var value Value = externalSymbol{name: from.Name, from: load.Module.Value}
		if file != "" {
			var defined bool
			value, defined = e.load(file).globals[from.Name]
			if !defined {
				value = unknown{from.Name}
			}
		}
		s.vars[load.To[i].Name] = value
	}
}

// Path returns the path of the file that a label names, as read in the root package.
// It reports whether the label is in the project, and does not check that the file exists.
func (r *Result) Path(label string) (string, bool) {
	pkg, name, ok := r.splitLabel(label, ".")
	return path.Join(pkg, name), ok
}

// splitLabel returns a label's package and name, as read in the package from, and whether it is in the project.
func (r *Result) splitLabel(label, from string) (pkg, name string, ok bool) {
	repo, target, absolute := strings.Cut(label, "//")
	if !absolute {
		return from, strings.TrimPrefix(label, ":"), !strings.HasPrefix(label, "@")
	}
	pkg, name, named := strings.Cut(target, ":")
	if !named {
		name = path.Base(pkg)
	}
	repo = strings.TrimLeft(repo, "@")
	return path.Clean(pkg), name, repo == "" || slices.Contains(r.repoNames, repo)
}
