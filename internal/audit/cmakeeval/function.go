package cmakeeval

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A function is the definition of a function or a macro.
type function struct {
	*statement
	file string
}

func (f *function) pos() resolver.Position { return resolver.Position{File: f.file, Line: f.Line} }

// A frame is a call in progress.
type frame struct {
	partial.Site
	function *function
	// assumptionCount is the number of assumptions when the call began.
	assumptionCount int
}

// indexDefinitions adds a file's functions and macros to e.definitions, but not those defined inside another.
func (e *evaluator) indexDefinitions(file string, statements []statement) {
	for i := range statements {
		for s := &statements[i]; s != nil; s = s.Else {
			if s.isDefinition() && len(s.Args) > 0 {
				name := s.definedName()
				e.definitions[name] = append(e.definitions[name], &function{s, file})
			} else {
				e.indexDefinitions(file, s.Body)
			}
		}
	}
}

// define is function() and macro().
func (e *evaluator) define(s *statement) {
	if len(s.Args) > 0 {
		f := &function{s, e.file}
		e.functions[f.definedName()] = f
		e.defined = append(e.defined, f)
	}
}

// lookupFunction returns the definition that a command's name refers to, or nil.
// If this entry has not defined the name, it takes the project's definition, provided that there is just one.
func (e *evaluator) lookupFunction(name string) *function {
	if f := e.functions[name]; f != nil || len(e.definitions[name]) != 1 {
		return f
	}
	return e.definitions[name][0]
}

// callUncalledFunctions follows, with unknown arguments, each function that nothing has called.
func (e *evaluator) callUncalledFunctions() {
	e.uncalled = true
	for _, f := range slices.Backward(e.defined) {
		if e.outOfBudget || e.called[f.pos()] || e.Wanted(f.definedName(), f.file) {
			continue
		}
		site := partial.Site{Pos: f.pos()}
		for _, parameter := range f.Args[1:] {
			site.Args = append(site.Args, holeFor(parameter.Text))
		}
		site.Args = append(site.Args, holeFor("ARGN"))
		e.fork("uncalled", func() flow {
			e.catchExits(returned, func() flow { return e.call(f, site) })
			return stopped
		})
	}
}

// call follows a call of a function or a macro. If it cannot, it forgets the variables that the arguments name.
func (e *evaluator) call(f *function, site partial.Site) flow {
	// Recursion that no known condition ends would go on for ever.
	endless := slices.ContainsFunc(e.callers, func(c frame) bool {
		return c.function == f && c.assumptionCount < len(e.assumptions)
	})
	if endless || len(e.callers) >= maxDepth {
		if !endless {
			e.recordTooDeep(site.Pos.Line, "calls")
		}
		e.forgetOutputs(site.Args)
		return next
	}
	// The first call is followed in any case, so that the paths in it are observed.
	if f.Name == "function" && e.called[f.pos()] && e.isInert(f) {
		return next
	}
	e.called[f.pos()] = true
	defer e.enterFile(f.file)()
	e.callers = append(e.callers, frame{Site: site, function: f, assumptionCount: len(e.assumptions)})
	defer func() { e.callers = e.callers[:len(e.callers)-1] }()

	if !e.spend(10 + 3*(len(site.Args)+len(f.Args))) {
		return stopped
	}
	bound := f.bind(site.Args)
	if f.Name == "macro" {
		e.macroArgs = bound
		return e.evalBody(f.Body)
	}
	defer e.pushScope()()
	for name, text := range bound {
		e.set(name, text)
	}
	e.macroArgs = nil
	e.set("CMAKE_CURRENT_FUNCTION_LIST_DIR", path.Join(Root, path.Dir(f.file)))
	e.catchExits(returned, func() flow { return e.evalBody(f.Body) })
	return next
}

// bind returns the values of the parameters in a call, and of ARGC, ARGV, ARGN and ARGV0 onwards.
func (f *function) bind(args []string) map[string]string {
	parameters := f.Args[1:]
	bound := map[string]string{
		"ARGC": strconv.Itoa(len(args)),
		"ARGV": joinList(args),
		"ARGN": joinList(args[min(len(parameters), len(args)):]),
	}
	for i, arg := range args {
		bound["ARGV"+strconv.Itoa(i)] = arg
	}
	for i, parameter := range parameters {
		bound[parameter.Text] = argAt(args, i)
	}
	if !partial.Known(args...) {
		bound["ARGC"] = holeFor("ARGC")
	}
	return bound
}

// parseArguments is cmake_parse_arguments, in both its forms.
func (e *evaluator) parseArguments(args []string) {
	switch {
	case argAt(args, 0) == "PARSE_ARGV" && len(args) == 6 && len(e.callers) > 0:
		given := e.callers[len(e.callers)-1].Args
		skipped, _ := strconv.Atoi(args[1])
		args = slices.Concat(args[2:], given[min(max(skipped, 0), len(given)):])
	case len(args) >= 4:
		args = slices.Concat(args[:4], e.splitList(joinList(args[4:]), false))
	default:
		return
	}
	// Both forms are now the prefix, three lists of keywords, and the arguments to parse.
	prefix := args[0] + "_"
	flags := e.splitList(args[1], false)
	singles := e.splitList(args[2], false)
	lists := e.splitList(args[3], false)
	if !e.spend(len(args) * (16 + len(flags) + len(singles) + len(lists)) / 16) {
		return
	}
	values := cmaketext.ParseKeywords(args[4:], flags, singles, lists)
	mayHaveMore := slices.ContainsFunc(values[cmaketext.Unparsed], MayHoldKeywords)
	for _, keyword := range slices.Concat(flags, singles, lists, []string{cmaketext.Unparsed, "KEYWORDS_MISSING_VALUES"}) {
		switch {
		case len(values[keyword]) > 0:
			e.set(prefix+keyword, joinList(values[keyword]))
		case mayHaveMore:
			e.forget(prefix + keyword)
		case slices.Contains(flags, keyword):
			e.set(prefix+keyword, "FALSE")
		default:
			e.unset(prefix + keyword)
		}
	}
}

// MayHoldKeywords reports whether an argument may be any list. One that is only partly unknown,
// or is the value of a variable for a folder, is taken for a single text.
func MayHoldKeywords(arg string) bool {
	isAllHoles := arg != "" && strings.Trim(partial.Blank(arg), partial.Mark) == ""
	return isAllHoles && !strings.HasSuffix(partial.Label(arg), "_DIR}")
}
