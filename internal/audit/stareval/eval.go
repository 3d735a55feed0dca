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
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

const (
	// maxDepth bounds the nesting of calls, of loads and of lists that are compared.
	maxDepth = 64
	// maxItems is the longest list whose items are known.
	maxItems = 100_000
)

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
	Callers []partial.Site
	// Entry is the file, or the function in it, from which evaluation started.
	Entry resolver.Position
	// Conditional reports that the call may not happen.
	Conditional bool
}

// A Result is what [Run] finds.
type Result struct {
	Calls []Call
	Gaps  []partial.Gap
	// names are those by which the project calls itself in labels.
	names []string
}

// Run evaluates the entry files, and each macro in them that nothing calls.
// texts holds theirs, and those of the files that they may load.
func Run(ws *workspace.Workspace, entries []string, texts map[string]string) *Result {
	e := &evaluator{ws: ws, texts: texts, packages: map[string]string{}, modules: map[string]*module{}, called: map[resolver.Position]bool{}}
	// The root files come first, since they name the project and call its macros.
	entries = slices.SortedFunc(slices.Values(entries), func(a, b string) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b)) })
	for _, file := range entries {
		e.start(resolver.Position{File: file})
		e.load(file)
	}
	for _, file := range entries {
		globals := e.load(file).globals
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
	ws    *workspace.Workspace
	texts map[string]string
	// packages maps a folder to that of its package.
	packages map[string]string
	budget   partial.Budget
	modules  map[string]*module
	called   map[resolver.Position]bool

	entry resolver.Position
	// spent reports that the budget has refused a step.
	spent bool
	// depth is that of expressions, and loading holds the files being read.
	depth   int
	loading []string
	callers []partial.Site
	active  []*function
	// clock counts the uncertain paths that have begun, and region is the current one's number, or 0.
	clock, region int
	// mayHaveLeft reports that a return, break or continue may have skipped the current statement.
	mayHaveLeft bool
}

func (e *evaluator) start(entry resolver.Position) {
	e.budget.Start()
	e.entry, e.spent, e.mayHaveLeft = entry, e.spent && e.budget.Exhausted(), false
}

// spend reports whether the evaluation may do so much more work.
func (e *evaluator) spend(steps int) bool {
	if !e.spent && !e.budget.Spend(steps) {
		e.spent = true
		e.giveUp(e.budget.Gap(e.entry))
	}
	return !e.spent
}

// giveUp records that the files and functions being read were not followed to their ends.
func (e *evaluator) giveUp(gap partial.Gap) {
	places := []resolver.Position{gap.Pos}
	for _, file := range e.loading {
		places = append(places, resolver.Position{File: file})
	}
	for _, f := range e.active {
		places = append(places, f.pos)
	}
	if gap.Kind == partial.Refused {
		places = places[:1]
	}
	for _, gap.Pos = range places {
		if e.budget.Spend(len(e.Gaps)); !slices.ContainsFunc(e.Gaps, func(old partial.Gap) bool { return old.Pos.File == gap.Pos.File && old.Kind == gap.Kind }) {
			e.Gaps = append(e.Gaps, gap)
		}
	}
}

func (e *evaluator) pastLimit(format string, limit int) Value {
	e.giveUp(partial.Gap{Pos: e.entry, Kind: partial.Unfinished, Message: "the evaluation " + fmt.Sprintf(format, limit)})
	return tooLong
}

// report records a call of something foreign.
func (e *evaluator) report(callee foreign, args arguments, pos resolver.Position) {
	if len(args.named) == 0 {
		return
	}
	// The size is mostly that of what becomes of a call that fetches.
	size := 30 + args.weight() + 2*len(e.callers)
	if slices.ContainsFunc([]string{"url", "urls", "remote", "version"}, func(name string) bool { return args.named[name] != nil }) {
		size += 120 + 8*(weight(args.named["url"])+weight(args.named["urls"]))
	}
	if !e.spend(size) {
		return
	}
	e.budget.Keep(size)
	call := Call{
		Rule: callee.name, From: callee.from, Custom: callee.custom, Attrs: map[string]Value{}, Open: args.open, Pos: pos,
		Entry: e.entry, Conditional: e.region > 0 || e.mayHaveLeft,
	}
	for name, value := range args.named {
		// A later statement may change a list in place.
		if list, ok := value.(*List); ok {
			value = &List{Items: slices.Clone(list.Items), Open: list.Open}
		}
		if value != nil {
			call.Attrs[name] = value
		}
	}
	for _, caller := range slices.Backward(e.callers) {
		call.Callers = append(call.Callers, caller)
		e.spend(len(caller.Args))
	}
	if callee.from == "" && (callee.name == "module" && pos.File == "MODULE.bazel" || callee.name == "workspace") {
		e.names = append(e.names, Text(args.named["name"]), Text(args.named["repo_name"]))
	}
	e.Calls = append(e.Calls, call)
}
