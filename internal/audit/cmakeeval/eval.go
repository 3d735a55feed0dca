// Package cmakeeval finds the calls of chosen commands in a project's CMake
// files, with their arguments, without running anything.
//
// It follows variables, includes, functions and macros. A condition that only a
// real configure step can decide is followed both ways, and whatever then has
// two values becomes a hole (see package partial). A cache variable has its
// default, but decides no condition, since users are meant to change it.
package cmakeeval

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// Root is the value of CMAKE_SOURCE_DIR.
const Root = "/.lockstep-source"

// maxDepth bounds the nesting of calls, of files, of references and of conditions.
const maxDepth = 64

// A Project is the input of [Run].
type Project struct {
	FS fs.FS
	// Files holds the text of each CMake file to read.
	Files map[string]string
	// Wanted chooses the commands to report, which are then not followed.
	// definedIn is the file that defines the command, if the project does.
	Wanted func(command, definedIn string) bool
}

// A Call is one use of a wanted command.
type Call struct {
	partial.Site
	Command string
	// Callers are the calls of the functions around it, innermost first.
	Callers []partial.Site
	// Entry is the file from which evaluation started.
	Entry string
	// SourceDir is CMAKE_CURRENT_SOURCE_DIR, from the root.
	SourceDir string
	// Conditional reports that the call may not happen.
	Conditional bool
	// Uncalled reports that it is in a function which nothing calls.
	Uncalled bool
}

// Run evaluates every file.
func Run(project Project) ([]Call, []partial.Gap) {
	e := &evaluator{
		Project: project, trees: map[string][]Statement{}, reached: map[string]bool{},
		library: map[string][]*function{}, called: map[resolver.Position]bool{}, patterns: map[string]*regexp.Regexp{},
		byName: map[string][]string{}, templates: map[string]bool{}, pruned: map[*Statement]bool{},
		faults: map[string]partial.Gap{}, gaps: map[partial.Gap]bool{},
	}
	files := slices.SortedFunc(maps.Keys(project.Files), entryOrder)
	for _, file := range files {
		e.budget.Start()
		if e.trees[file] = e.parse(file, e.Files[file]); e.budget.Exhausted() {
			return nil, []partial.Gap{e.budget.Gap(resolver.Position{File: file})}
		}
		e.index(file, e.trees[file])
		e.byName[path.Base(file)] = append(e.byName[path.Base(file)], file)
	}
	// A file that a later one includes counts only as that one sees it.
	included := map[string]bool{}
	for _, file := range files {
		if !e.reached[file] && !e.budget.Exhausted() {
			e.start(file, included)
		}
	}
	e.calls = slices.DeleteFunc(e.calls, func(c Call) bool { return included[c.Entry] && path.Base(c.Entry) != "CMakeLists.txt" })
	if !e.budget.Exhausted() {
		e.sweep(files)
	}
	return e.calls, slices.AppendSeq(slices.Collect(maps.Keys(e.gaps)), maps.Values(e.faults))
}

// entryOrder puts first the files that are likeliest to include the others.
func entryOrder(a, b string) int {
	rank := func(file string) int {
		if strings.HasSuffix(file, "CMakeLists.txt") {
			return strings.Count(file, "/")
		}
		return 1 << 20
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
}

type evaluator struct {
	Project
	trees   map[string][]Statement
	reached map[string]bool
	byName  map[string][]string
	// templates are the files that configure_file has read.
	templates map[string]bool
	// library holds every definition in the project, for a file whose includes are not known.
	library map[string][]*function
	called  map[resolver.Position]bool
	// pruned holds the first statements of those that a decided condition or a return has skipped.
	pruned map[*Statement]bool
	// constants are the root's variables that only ever had one value.
	constants map[string]string
	patterns  map[string]*regexp.Regexp
	calls     []Call
	// faults holds the syntax error of each file that has one.
	faults map[string]partial.Gap
	gaps   map[partial.Gap]bool
	budget partial.Budget

	*run
}

// A run is the evaluation of one entry file.
type run struct {
	variables
	entry, file string
	included    map[string]bool
	functions   map[string]*function
	defined     []*function
	open        []string // the files being read
	callers     []frame
	macroArgs   map[string]string
	exits       *exits
	uncalled    bool
	// spent reports that the budget has refused a step.
	spent bool
}

func (e *evaluator) begin(file string) {
	e.budget.Start()
	e.run = &run{variables: newVariables(&e.budget), entry: file, file: file, functions: map[string]*function{}}
}

func (e *evaluator) start(file string, included map[string]bool) {
	e.begin(file)
	e.included = included
	for _, name := range []string{"CMAKE_SOURCE_DIR", "PROJECT_SOURCE_DIR", "CMAKE_CURRENT_SOURCE_DIR"} {
		e.set(name, Root)
	}
	if dir := path.Dir(file); path.Base(file) == "CMakeLists.txt" {
		e.set("CMAKE_CURRENT_SOURCE_DIR", path.Join(Root, dir))
	} else if dir != "." {
		e.set("CMAKE_CURRENT_SOURCE_DIR", partial.Hole("${CMAKE_CURRENT_SOURCE_DIR}"))
	}
	e.read(file, e.trees[file])
	delete(included, file)
	if file == "CMakeLists.txt" {
		e.constants = e.settled()
	}
	e.tryUncalled()
	e.proceed(0)
}

func (e *evaluator) parse(file, text string) []Statement {
	tree, err := ParseTree(text)
	if fault, ok := err.(*SyntaxError); ok { //nolint:errorlint // it is never wrapped
		e.faults[file] = partial.Gap{Pos: resolver.Position{File: file, Line: fault.Line}, Message: "invalid CMake: " + fault.Cause}
		e.budget.Spend(len(text) / 4)
	}
	e.budget.Keep(size(tree))
	e.budget.Spend(len(text) / 32)
	return tree
}

// size measures a tree for [partial.Budget.Keep].
func size(statements []Statement) (units int) {
	for i := range statements {
		for s := &statements[i]; s != nil; s = s.Else {
			units += 5 + len(s.Args) + size(s.Body)
		}
	}
	return units
}

// proceed takes a step, and records the place at which the budget first refuses one.
func (e *evaluator) proceed(line int) bool {
	if !e.spent && !e.spend(1) {
		e.spent = true
		e.giveUp(e.budget.Gap(resolver.Position{File: e.file, Line: line}))
	}
	return !e.spent
}

// giveUp records that the files being read were not followed to their ends.
func (e *evaluator) giveUp(gap partial.Gap) {
	e.gaps[gap] = true
	for _, file := range e.open {
		if e.spend(1); file != e.file && gap.Kind != partial.Refused {
			e.gaps[partial.Gap{Pos: resolver.Position{File: file}, Kind: gap.Kind, Message: gap.Message}] = true
		}
	}
}

func (e *evaluator) tooDeep(line int, what string) {
	e.giveUp(partial.Gap{
		Pos: resolver.Position{File: e.file, Line: line}, Kind: partial.Unfinished,
		Message: fmt.Sprintf("the evaluation nests more than %d %s", maxDepth, what),
	})
}

func (e *evaluator) body(statements []Statement) flow {
	for i := range statements {
		if result := e.statement(&statements[i]); result != next {
			if result != stopped {
				e.prune(statements[i+1:])
			}
			return result
		}
	}
	return next
}

func (e *evaluator) statement(s *Statement) flow {
	if !e.proceed(s.Line) {
		return stopped
	}
	switch s.Name {
	case "if":
		return e.branch(s)
	case "foreach":
		return e.foreach(s)
	case "while":
		return e.while(s)
	case "block":
		return e.block(s)
	case "function", "macro":
		e.define(s)
		return next
	}
	return e.command(s.Name, s.Line, func() []string { return e.arguments(s.Args) })
}

// command takes its arguments as a function, since most commands never need them.
func (e *evaluator) command(name string, line int, arguments func() []string) flow {
	defined, definedIn := e.lookup(name), ""
	if defined != nil {
		definedIn = defined.file
	}
	site := partial.Site{Pos: resolver.Position{File: e.file, Line: line}}
	if e.Wanted(name, definedIn) {
		site.Args = arguments()
		e.report(name, site)
		return next
	}
	switch name {
	case "return":
		e.propagate(after("PROPAGATE", arguments()))
		return e.leave(returned)
	case "break":
		return e.leave(broke)
	case "continue":
		return e.leave(continued)
	case "include_guard":
		return e.guard()
	case "message":
		if len(e.assumed) > 0 && at(arguments(), 0) == "FATAL_ERROR" {
			return stopped
		}
	case "cmake_language":
		if args := arguments(); at(args, 0) == "CALL" && len(args) > 1 && !strings.EqualFold(args[1], name) {
			return e.command(strings.ToLower(args[1]), line, func() []string { return args[2:] })
		}
	default:
		if builtin := builtinNamed(name); builtin != nil {
			builtin(e, arguments())
		} else if defined != nil {
			site.Args = arguments()
			return e.call(defined, site)
		} else if !setsNothing(name) {
			e.forgetNamed(arguments())
		}
	}
	return next
}

func (e *evaluator) report(command string, site partial.Site) {
	call := Call{Site: site, Command: command, Entry: e.entry, Conditional: len(e.assumed) > 0 || e.exits.pending(), Uncalled: e.uncalled}
	call.SourceDir, _ = FromRoot(e.text("CMAKE_CURRENT_SOURCE_DIR"))
	// The size is mostly that of what becomes of the call.
	units := 150
	for _, arg := range site.Args {
		units += 4 + len(arg)/8 + 10*strings.Count(arg, ";")
	}
	for _, caller := range slices.Backward(e.callers) {
		call.Callers, units = append(call.Callers, caller.Site), units+2+len(caller.Args)
	}
	if e.spend(units) {
		e.budget.Keep(units)
		e.calls = append(e.calls, call)
	}
}

// FromRoot returns the project's name for an absolute path, if it is below [Root].
func FromRoot(absolute string) (string, bool) {
	name, ok := strings.CutPrefix(path.Clean(absolute)+"/", Root+"/")
	if !ok || !partial.Known(absolute) {
		return "", false
	}
	return path.Clean(name), true
}

// at returns an argument, or "" if there are too few.
func at(args []string, i int) string {
	if i < 0 || i >= len(args) {
		return ""
	}
	return args[i]
}

// after returns the arguments that follow a keyword.
func after(keyword string, args []string) []string {
	if i := slices.Index(args, keyword); i >= 0 {
		return args[i+1:]
	}
	return nil
}
