// Package stareval finds the calls of repository rules and of MODULE.bazel's
// functions in a project's Starlark files, with their arguments, without Bazel.
//
// It follows constants, load(), macros, loops and the methods of strings, lists
// and dicts. Whatever comes from outside the project is unknown. A condition
// on such a value is followed both ways, and what then has two values is unknown too.
package stareval

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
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
	// Actions are what such a rule does in this call, in order. There are none if that is not known.
	Actions []Action
	// Attrs holds the keyword arguments, less those that are None. Read them with [Text], [Texts] and [IsEmpty].
	Attrs map[string]Value
	// Open reports that there may be more attributes, in an unknown **kwargs.
	Open bool
	Pos  resolver.Position
	// Callers are the calls of the macros around it, innermost first.
	Callers []partial.Site
	// Entry is the file, or the function in it, from which evaluation started.
	Entry resolver.Position
	// Conditional reports that the call may not happen.
	Conditional bool
	// OnlyIfAbsent reports that its only conditions are maybe() and tests that a repository does not exist yet.
	OnlyIfAbsent bool
	// LacksInput reports that the evaluation started at a function that nothing calls, with unknown arguments.
	LacksInput bool
}

// A Result is what [Run] finds.
type Result struct {
	// Calls are in the order in which they were found.
	Calls []Call
	// Gaps are the places from which some calls may have been missed.
	Gaps []partial.Gap
	// repoNames are the names by which the project refers to itself in labels.
	repoNames []string
}

// Run evaluates the entry files, and each macro in them that nothing calls.
// texts holds, by path, the text of each entry file and of each file that they may load.
func Run(ws *workspace.Workspace, entries []string, texts map[string]string) *Result {
	e := &evaluator{
		ws:      ws,
		texts:   texts,
		modules: map[string]*module{},
		called:  map[resolver.Position]bool{},
	}
	entries = slices.SortedFunc(slices.Values(entries), func(a, b string) int {
		return cmp.Or(cmp.Compare(entryRank(a), entryRank(b)), cmp.Compare(a, b))
	})
	for _, file := range entries {
		e.startEntry(resolver.Position{File: file})
		e.load(file)
	}
	for _, file := range entries {
		globals := e.load(file).globals
		for _, name := range slices.Sorted(maps.Keys(globals)) {
			if f, ok := globals[name].(*function); ok && f.pos.File == file && !e.called[f.pos] {
				e.startEntry(f.pos)
				e.lacksInput = !f.needsNoInput
				e.callFunction(f, arguments{open: true, useDefaults: true}, f.pos)
				e.called[f.pos] = false // Only a call in the project's code counts.
			}
		}
	}
	// If a later macro calls an earlier one, keep only the calls made with the real arguments.
	e.Calls = slices.DeleteFunc(e.Calls, func(c Call) bool { return e.called[c.Entry] })
	return &e.Result
}

// entryRank orders the entry files. The root files come first, since they name the project and call its macros.
func entryRank(file string) int {
	switch {
	case file == "MODULE.bazel":
		return 0
	case strings.HasSuffix(file, ".bzl"):
		return 2
	}
	return 1
}

// An evaluator holds the state of one call of [Run].
type evaluator struct {
	Result
	ws     *workspace.Workspace
	texts  map[string]string
	budget partial.Budget
	// ruleBudget is for followRule.
	ruleBudget partial.Budget
	// modules holds each file whose evaluation has begun.
	modules map[string]*module
	// called holds the position of each function that the project's code has called.
	called map[resolver.Position]bool

	// entry is the file, or the function in it, from which the current evaluation started.
	entry resolver.Position
	// lacksInput reports that the entry is a function whose arguments matter.
	lacksInput bool
	// context is that of the repository rule which is being followed, or nil.
	context *ruleContext
	// outOfBudget reports that the budget has refused a step, and that the gap is recorded.
	outOfBudget bool
	// depth is the number of expressions in progress.
	depth int
	// loading and callStack are the files and the functions in progress, outermost first.
	loading   []string
	callStack []*function
	// callers holds the call of each function in callStack.
	callers []partial.Site
	// An uncertain path is code that may not run, such as an arm of an undecided if. They are numbered from 1
	// as they begin. pathCount is the latest number, and currentPath is that of the innermost one in progress, or 0.
	// So a list or a dict whose createdAt is less than currentPath was made outside the current path.
	pathCount, currentPath int
	// pathDepth is the number of uncertain paths in progress. absenceTests of them run if a repository is absent.
	pathDepth, absenceTests int
	// mayHaveLeft reports that a return, break or continue may have skipped the current statement.
	mayHaveLeft bool
}

// startEntry begins the evaluation of a file or a function, which has its own steps unless the project has none left.
func (e *evaluator) startEntry(entry resolver.Position) {
	e.budget.Start()
	e.entry = entry
	e.outOfBudget = e.outOfBudget && e.budget.Exhausted()
	e.mayHaveLeft = false
}

// spend charges steps to the budget, and reports whether it allows them. It records a gap at the first refusal.
func (e *evaluator) spend(steps int) bool {
	if !e.outOfBudget && !e.budget.Spend(steps) {
		e.outOfBudget = true
		e.recordGap(e.budget.Gap(e.entry))
	}
	return !e.outOfBudget
}

// recordGap records a limit that was passed. Unless the limit is the whole project's, the files and functions
// in progress get a gap too, since they are not followed to their ends. A file gets only one gap of each kind.
func (e *evaluator) recordGap(gap partial.Gap) {
	places := []resolver.Position{gap.Pos}
	for _, file := range e.loading {
		places = append(places, resolver.Position{File: file})
	}
	for _, f := range e.callStack {
		places = append(places, f.pos)
	}
	if gap.Kind == partial.ProjectLimit {
		places = places[:1]
	}
	for _, pos := range places {
		e.budget.Spend(len(e.Gaps))
		isDuplicate := func(old partial.Gap) bool { return old.Pos.File == pos.File && old.Kind == gap.Kind }
		if !slices.ContainsFunc(e.Gaps, isDuplicate) {
			gap.Pos = pos
			e.Gaps = append(e.Gaps, gap)
		}
	}
}

// recordLimit records that the entry went past a limit on nesting or length, and returns a value to use instead.
// format says what the evaluation does, with a %d for the limit.
func (e *evaluator) recordLimit(format string, limit int) Value {
	e.recordGap(partial.Gap{Pos: e.entry, Kind: partial.FileLimit, Message: fmt.Sprintf("the evaluation "+format, limit)})
	return tooLong
}

// report adds a call of an external symbol to the result, if it may have keyword arguments and the budget allows.
func (e *evaluator) report(callee externalSymbol, args arguments, pos resolver.Position) {
	if len(args.named) == 0 && !args.open {
		return
	}
	// Most of the size stands for what the caller of Run will build from a call that fetches.
	size := 30 + args.cost() + 2*len(e.callers)
	if cmp.Or(args.named["url"], args.named["urls"], args.named["remote"], args.named["version"]) != nil {
		size += 120 + 8*(cost(args.named["url"])+cost(args.named["urls"]))
	}
	if !e.spend(size) {
		return
	}
	e.budget.Keep(size)
	call := Call{
		Rule:        callee.name,
		From:        callee.from,
		Custom:      callee.rule != nil,
		LacksInput:  e.lacksInput,
		Attrs:       map[string]Value{},
		Open:        args.open,
		Pos:         pos,
		Entry:       e.entry,
		Conditional: e.currentPath > 0 || e.mayHaveLeft,
	}
	call.OnlyIfAbsent = e.pathDepth > 0 && e.pathDepth == e.absenceTests && !e.mayHaveLeft
	for name, value := range args.named {
		// A later statement may change a list in place.
		if list, ok := value.(*listValue); ok {
			value = &listValue{items: slices.Clone(list.items), open: list.open}
		}
		if value != nil {
			call.Attrs[name] = value
		}
	}
	for _, caller := range slices.Backward(e.callers) {
		call.Callers = append(call.Callers, caller)
		e.spend(len(caller.Args))
	}
	if callee.rule != nil && e.context == nil {
		call.Actions = e.followRule(callee.rule, args)
	}
	isRootModule := callee.name == "module" && pos.File == "MODULE.bazel"
	namesProject := isRootModule || callee.name == "workspace"
	if callee.from == "" && namesProject {
		e.repoNames = append(e.repoNames, Text(args.named["name"]), Text(args.named["repo_name"]))
	}
	e.Calls = append(e.Calls, call)
}
