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
	"errors"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// Root is the made-up absolute path that stands for the project's root, as the value of CMAKE_SOURCE_DIR.
const Root = "/.lockstep-source"

// A Project is the input of [Run].
type Project struct {
	FS fs.FS
	// Files holds the text of each CMake file to read, by its path in FS.
	Files map[string]string
	// Wanted chooses the commands to report, which are then not followed.
	// definedIn is the file that defines the command, if the project does.
	Wanted func(command, definedIn string) bool
	// Noted are commands, in lower case, that are reported and followed too.
	Noted []string
	// NoSettings evaluates the project as it is when the user sets nothing but its options. More values are then
	// known, but the calls that need a setting are left out, as are those to which no CMakeLists.txt leads.
	NoSettings bool

	// The rest may be nil.

	// Load returns the text of a file that the build reads and Files lacks, and whether to read it.
	// Run adds that text to Files.
	Load func(file string) (string, bool)
	// Observe sees the calls of file() and configure_file(), of the commands that run programs, and of those
	// whose definitions are not known. They have no Callers. If it returns true, the call is reported too.
	Observe func(Call) bool
	// Watches chooses the variables whose set() Observe sees too.
	Watches func(variable string) bool
	// ObservePath sees each argument that may name a file or a folder, as an absolute path that may have holes.
	ObservePath func(command, path string)
	// Trace sees each call that is neither wanted nor part of the flow of control, before it is evaluated.
	Trace func(Call)
}

// A Call is one use of a wanted command.
type Call struct {
	partial.Site
	// Command is the command's name, in lower case.
	Command string
	// Callers are the calls of the functions around it, innermost first.
	Callers []partial.Site
	// Entry is the file from which evaluation started.
	Entry string
	// SourceDir is CMAKE_CURRENT_SOURCE_DIR, from the root.
	SourceDir string
	// Conditional reports that the call may not happen.
	Conditional bool
	// Conditions are the source texts of the undecided conditions around it.
	Conditions []string
	// Uncalled reports that it is in a function which nothing calls.
	Uncalled bool
}

// Run evaluates every file of the project. It returns the calls of wanted commands in the order in which it found
// them and, in no order, the places from which it may have missed some.
func Run(project Project) ([]Call, []partial.Gap) {
	e := &evaluator{
		Project:      project,
		trees:        map[string][]statement{},
		reached:      map[string]bool{},
		included:     map[string]bool{},
		filesByBase:  map[string][]string{},
		templates:    map[string]bool{},
		definitions:  map[string][]*function{},
		called:       map[resolver.Position]bool{},
		missing:      map[string]bool{},
		settings:     newSettings(),
		inert:        map[*statement]bool{},
		pruned:       map[*statement]bool{},
		patterns:     map[string]*regexp.Regexp{},
		syntaxErrors: map[string]partial.Gap{},
		gaps:         map[partial.Gap]bool{},
	}
	files := slices.SortedFunc(maps.Keys(project.Files), entryOrder)
	for _, file := range files {
		e.budget.Start()
		e.addFile(file)
		if e.budget.Exhausted() {
			return nil, []partial.Gap{e.budget.Gap(resolver.Position{File: file})}
		}
	}
	for _, file := range files {
		canStart := !e.NoSettings || path.Base(file) == "CMakeLists.txt"
		if canStart && !e.reached[file] && !e.budget.Exhausted() {
			e.evalEntry(file)
		}
	}
	// If a later entry includes an earlier one, keep only the calls made with the including file's variables.
	e.calls = slices.DeleteFunc(e.calls, func(c Call) bool {
		return e.included[c.Entry] && path.Base(c.Entry) != "CMakeLists.txt"
	})
	if !e.budget.Exhausted() && !e.NoSettings {
		e.reportUnreached(slices.SortedFunc(maps.Keys(e.Files), entryOrder))
	}
	return e.calls, slices.AppendSeq(slices.Collect(maps.Keys(e.gaps)), maps.Values(e.syntaxErrors))
}

// addFile parses and indexes one of Files.
func (e *evaluator) addFile(file string) {
	e.trees[file] = e.parse(file, e.Files[file])
	e.indexDefinitions(file, e.trees[file])
	if e.NoSettings {
		e.indexSets(file, e.trees[file])
	}
	base := path.Base(file)
	e.filesByBase[base] = append(e.filesByBase[base], file)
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

// An evaluator holds the state of one call of [Run].
type evaluator struct {
	Project
	settings
	// trees holds each of Files, parsed. A file with a syntax error has no statements.
	trees map[string][]statement
	// reached holds the files whose evaluation has begun, from any entry.
	reached map[string]bool
	// included holds the files that an entry other than themselves has read.
	included map[string]bool
	// filesByBase lists the paths in Files by their last element.
	filesByBase map[string][]string
	// missing holds the files that Load has refused.
	missing map[string]bool
	// templates are the files that configure_file has read.
	templates map[string]bool
	// definitions holds the project's functions and macros by name, for a file whose includes are not known.
	definitions map[string][]*function
	// called holds the position of each definition that has been called.
	called map[resolver.Position]bool
	// inert caches the results of isInert.
	inert map[*statement]bool
	// pruned holds the first of each run of statements that a decided condition or an early exit has skipped.
	pruned map[*statement]bool
	// constants are the root CMakeLists.txt's variables that only ever had one value. Later entries see them.
	constants map[string]string
	// patterns caches regular expressions by their CMake source. One that does not compile is nil.
	patterns map[string]*regexp.Regexp
	calls    []Call
	// syntaxErrors holds the syntax error of each file that has one.
	syntaxErrors map[string]partial.Gap
	// gaps holds the places at which a limit was passed.
	gaps   map[partial.Gap]bool
	budget partial.Budget
	// pathBudget is for observePaths.
	pathBudget partial.Budget

	*entryState
}

// An entryState is the part of the evaluator's state that starts afresh for each entry:
// a file that is evaluated by itself, and not because another includes it.
type entryState struct {
	variables
	entry string
	// file holds the statement that is being evaluated.
	file string
	// filesRead holds the files whose evaluation has begun from this entry.
	filesRead map[string]bool
	// functions holds the latest definition of each name, and defined holds every definition in order.
	functions map[string]*function
	defined   []*function
	// openFiles and callers are the files and the calls in progress, outermost first.
	openFiles []string
	callers   []frame
	// macroArgs holds the arguments of the macro whose body is being evaluated, and is nil elsewhere.
	macroArgs map[string]string
	// exitTarget is the innermost block that return, break or continue can leave.
	exitTarget *exitTarget
	// uncalled reports that the current code is evaluated although nothing is seen to call it.
	uncalled bool
	// outOfBudget reports that the budget has refused a step, and that the gap is recorded.
	outOfBudget bool
}

// resetEntry discards the previous entry's state, and gives the next one its own steps.
func (e *evaluator) resetEntry(file string) {
	e.budget.Start()
	e.entryState = &entryState{
		variables: newVariables(&e.budget),
		entry:     file,
		file:      file,
		filesRead: map[string]bool{},
		functions: map[string]*function{},
	}
}

// evalEntry evaluates a file by itself, then the functions it defines that nothing has called.
// It adds the other files that it reads to e.included.
func (e *evaluator) evalEntry(file string) {
	e.resetEntry(file)
	for _, name := range []string{"CMAKE_SOURCE_DIR", "PROJECT_SOURCE_DIR", "CMAKE_CURRENT_SOURCE_DIR"} {
		e.set(name, Root)
	}
	if dir := path.Dir(file); path.Base(file) == "CMakeLists.txt" {
		e.set("CMAKE_CURRENT_SOURCE_DIR", path.Join(Root, dir))
	} else if dir != "." {
		e.set("CMAKE_CURRENT_SOURCE_DIR", partial.Hole("${CMAKE_CURRENT_SOURCE_DIR}"))
	}
	e.evalFile(file, e.trees[file])
	delete(e.included, file)
	if file == "CMakeLists.txt" {
		e.constants = e.rootConstants()
	}
	e.callUncalledFunctions()
	e.step(0) // This records the gap if the last command used up the budget.
}

// position returns the position of a line in the current file.
func (e *evaluator) position(line int) resolver.Position {
	return resolver.Position{File: e.file, Line: line}
}

// parse returns a file's statements and charges for them. If the file has a syntax error, it records that.
func (e *evaluator) parse(file, text string) []statement {
	tree, err := parseTree(text)
	var syntaxErr *SyntaxError
	if errors.As(err, &syntaxErr) {
		e.syntaxErrors[file] = partial.Gap{
			Pos:     resolver.Position{File: file, Line: syntaxErr.Line},
			Message: "invalid CMake: " + syntaxErr.Cause,
		}
		e.budget.Spend(len(text) / 4)
	}
	e.budget.Keep(treeSize(tree))
	e.budget.Spend(len(text) / 32)
	return tree
}

// FromRoot turns an absolute path into one from the project's root.
// It reports false if the path is outside [Root], or has a hole.
func FromRoot(absolute string) (string, bool) {
	name, ok := strings.CutPrefix(path.Clean(absolute)+"/", Root+"/")
	if !ok || !partial.Known(absolute) {
		return "", false
	}
	return path.Clean(name), true
}
