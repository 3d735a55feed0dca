// Package stareval finds the calls of repository rules and of MODULE.bazel's
// functions in a project's Starlark files, with their arguments, without Bazel.
//
// It follows constants, load(), macros, loops and the methods of strings, lists
// and dicts. Whatever comes from outside the project is [Unknown]. A condition
// on such a value is followed both ways, and what then has two values is unknown too.
package stareval

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/starlark"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// These bound the work for each file or function from which evaluation starts.
const (
	maxSteps = 1_000_000
	maxDepth = 64
	maxItems = 100_000
)

// A Site is a call of a macro, with the strings that were passed to it.
type Site struct {
	Pos  resolver.Position
	Args []string
}

// A Call is a call, with keyword arguments, of something that the project's macros do not define.
type Call struct {
	// Rule is the callee's own name, whatever name it was loaded under.
	Rule string
	// From is the label that it was loaded from, or "" for a built-in.
	From string
	// Custom reports that the callee is one of the project's own repository rules.
	Custom bool
	Attrs  map[string]Value
	// Open reports that there may be more attributes, in an unknown **kwargs.
	Open bool
	Pos  resolver.Position
	// Callers are the calls of the macros around it, innermost first.
	Callers []Site
	// Entry is the file, or the function in it, from which evaluation started.
	Entry resolver.Position
	// Conditional reports that the call may not happen.
	Conditional bool
}

// A Result is what [Run] finds.
type Result struct {
	Calls []Call
	// Gaps are warnings, one for each place from which calls may be missing.
	Gaps resolver.Diagnostics
	// names are those by which the project calls itself in labels.
	names []string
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

// Run evaluates the entry files, and each macro in them that nothing calls.
// They may load only the files for which readable is true.
func Run(ws *workspace.Workspace, entries []string, readable func(file string) bool) *Result {
	e := &evaluator{ws: ws, readable: readable, modules: map[string]*module{}, called: map[resolver.Position]bool{}}
	// The root files come first, since they name the project and call its macros.
	entries = slices.SortedFunc(slices.Values(entries), func(a, b string) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b)) })
	for _, file := range entries {
		e.start(resolver.Position{File: file})
		e.load(file)
	}
	for _, file := range entries {
		globals := e.modules[file].globals
		for _, name := range slices.Sorted(maps.Keys(globals)) {
			if f, ok := globals[name].(*function); ok && f.pos.File == file && !e.called[f.pos] {
				e.start(f.pos)
				e.callFunction(f, arguments{open: true, defaults: true}, f.pos)
				e.called[f.pos] = false
			}
		}
	}
	// A macro that a later one calls counts only with that one's arguments.
	e.Calls = slices.DeleteFunc(e.Calls, func(c Call) bool { return e.called[c.Entry] })
	return &e.Result
}

func rank(file string) int {
	switch {
	case file == "MODULE.bazel":
		return 0
	case strings.HasSuffix(file, ".bzl"):
		return 2
	}
	return 1
}

type evaluator struct {
	Result
	ws       *workspace.Workspace
	readable func(string) bool
	modules  map[string]*module
	called   map[resolver.Position]bool

	entry   resolver.Position
	steps   int
	depth   int
	callers []Site
	active  []*function
	// clock counts the uncertain paths that have begun, and region is the current one's number, or 0.
	clock, region int
	// mayHaveLeft reports that a return, break or continue may have skipped the current statement.
	mayHaveLeft bool
}

type module struct {
	file    string
	globals map[string]Value
}

func (e *evaluator) start(entry resolver.Position) {
	e.entry, e.steps, e.mayHaveLeft = entry, 0, false
}

// spend reports whether the evaluation may do so much more work.
func (e *evaluator) spend(steps int) bool {
	if e.steps <= maxSteps && e.steps+steps > maxSteps {
		cause := fmt.Sprintf("the evaluation takes more than %d steps", maxSteps)
		e.Gaps.Warnf(e.entry, "", "%s", cause)
		for _, f := range e.active {
			e.Gaps.Warnf(f.pos, "", "%s", cause)
		}
	}
	e.steps += steps
	return e.steps <= maxSteps
}

// load evaluates a file once. In a cycle it returns what has been defined so far.
func (e *evaluator) load(file string) *module {
	if m := e.modules[file]; m != nil {
		return m
	}
	m := &module{file, map[string]Value{}}
	e.modules[file] = m
	var faults resolver.Diagnostics
	if parsed := starlark.Load(e.ws.FS, file, &faults); parsed != nil {
		e.block(&scope{module: m, vars: m.globals}, parsed.Stmt)
	}
	for _, fault := range faults {
		e.Gaps.Warnf(fault.Pos, "", "%s", fault.Message)
	}
	return m
}

// packageOf returns the folder of the package that holds a file.
func (e *evaluator) packageOf(file string) string {
	dir := path.Dir(file)
	for dir != "." && e.ws.BuildFile(dir) == "" {
		dir = path.Dir(dir)
	}
	return dir
}

// local returns the project's file that a label in another file names, or "".
func (e *evaluator) local(label, from string) string {
	// The folder need not be a package yet.
	for _, dir := range []string{e.packageOf(from), path.Dir(from)} {
		if pkg, name, ok := e.split(label, dir); ok && e.readable(path.Join(pkg, name)) {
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

// report records a call of something foreign.
func (e *evaluator) report(callee foreign, args arguments, pos resolver.Position) {
	if len(args.named) == 0 || !e.spend(50) {
		return
	}
	call := Call{
		Rule: callee.name, From: callee.from, Custom: callee.custom, Attrs: map[string]Value{}, Open: args.open, Pos: pos,
		Entry: e.entry, Conditional: e.region > 0 || e.mayHaveLeft,
	}
	for name, value := range args.named {
		// A later statement may change a list in place.
		if list, ok := value.(*List); ok && e.spend(len(list.Items)) {
			value = &List{Items: slices.Clone(list.Items), Open: list.Open}
		}
		if value != nil {
			call.Attrs[name] = value
		}
	}
	for _, caller := range slices.Backward(e.callers) {
		call.Callers = append(call.Callers, caller)
	}
	if callee.from == "" && (callee.name == "module" && pos.File == "MODULE.bazel" || callee.name == "workspace") {
		e.names = append(e.names, Text(args.named["name"]), Text(args.named["repo_name"]))
	}
	e.Calls = append(e.Calls, call)
}
