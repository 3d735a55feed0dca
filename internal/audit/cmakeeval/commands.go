package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// evalBody evaluates statements in order, until one of them sends control elsewhere.
func (e *evaluator) evalBody(statements []statement) flow {
	for i := range statements {
		result := e.evalStatement(&statements[i])
		if result == next {
			continue
		}
		if result != stopped {
			e.prune(statements[i+1:])
		}
		return result
	}
	return next
}

func (e *evaluator) evalStatement(s *statement) flow {
	if !e.step(s.Line) {
		return stopped
	}
	switch s.Name {
	case "if":
		return e.evalIf(s)
	case "foreach":
		return e.evalForeach(s)
	case "while":
		return e.evalWhile(s)
	case "block":
		return e.evalBlock(s)
	case "function", "macro":
		e.define(s)
		return next
	}
	e.observePaths(s.Command)
	return e.evalCommand(s.Name, s.Line, func() []string { return e.expandArguments(s.Args) })
}

// evalCommand evaluates a command that has no body.
// It takes the arguments as a function, since most commands never need them expanded.
func (e *evaluator) evalCommand(name string, line int, arguments func() []string) flow {
	site := partial.Site{Pos: e.position(line)}
	if e.wants(name) {
		site.Args = arguments()
		e.report(name, site)
		return next
	}
	if slices.Contains(e.Noted, name) {
		e.report(name, partial.Site{Pos: site.Pos, Args: arguments()})
	}
	switch name {
	case "return":
		e.propagate(argsAfter("PROPAGATE", arguments()))
		return e.leave(returned)
	case "break":
		return e.leave(broke)
	case "continue":
		return e.leave(continued)
	case "include_guard":
		return e.includeGuard()
	case "message":
		// A fatal error ends only an uncertain path, so that the rest of the file is still searched.
		if len(e.assumptions) > 0 && argAt(arguments(), 0) == "FATAL_ERROR" {
			return stopped
		}
	case "cmake_language":
		args := arguments()
		if argAt(args, 0) == "CALL" && len(args) > 1 && !strings.EqualFold(args[1], name) {
			return e.evalCommand(strings.ToLower(args[1]), line, func() []string { return args[2:] })
		}
		if argAt(args, 0) == "EVAL" {
			// The code is not followed, so it may set any variable that it names.
			e.forgetOutputs(strings.FieldsFunc(strings.Join(args[1:], " "), func(r rune) bool {
				return strings.ContainsRune(" \t\n()\"", r)
			}))
		}
	default:
		return e.evalOther(name, site, arguments)
	}
	return next
}

// evalOther evaluates a command that has no part in the flow of control, unless it is one of the project's macros.
func (e *evaluator) evalOther(name string, site partial.Site, arguments func() []string) flow {
	if e.Trace != nil {
		site.Args = arguments()
		e.Trace(e.newCall(name, site))
	}
	builtin := builtinNamed(name)
	defined := e.lookupFunction(name)
	switch {
	case builtin != nil:
		site.Args = arguments()
		isWatched := name == "set" && e.Watches != nil && e.Watches(argAt(site.Args, 0))
		if name == "file" || name == "configure_file" || isWatched {
			e.observe(name, site)
		}
		builtin(e, site.Args)
	case defined != nil:
		site.Args = arguments()
		return e.call(defined, site)
	case name == "find_package": // A project may define its own.
		e.findPackage(arguments())
	case slices.Contains(buildSteps, name):
		site.Args = arguments()
		e.observe(name, site)
	case !setsNothing(name):
		site.Args = arguments()
		e.observe(name, site)
		e.forgetOutputs(site.Args)
	}
	return next
}

// wants reports whether the caller of [Run] has asked for a command's calls.
func (e *evaluator) wants(command string) bool {
	if f := e.lookupFunction(command); f != nil {
		return e.Wanted(command, f.file)
	}
	return e.Wanted(command, "")
}

// newCall describes a call at the current place, less its callers.
func (e *evaluator) newCall(command string, site partial.Site) Call {
	call := Call{
		Site:        site,
		Command:     command,
		Entry:       e.entry,
		Conditional: len(e.assumptions) > 0 || e.exitTarget.mayHaveLeft(),
		Conditions:  slices.Clone(e.assumptions),
		Uncalled:    e.uncalled,
	}
	call.SourceDir, _ = FromRoot(e.text("CMAKE_CURRENT_SOURCE_DIR"))
	return call
}

// report records a call of a wanted command, if the budget allows.
func (e *evaluator) report(command string, site partial.Site) {
	call := e.newCall(command, site)
	// Most of the size stands for what the caller of Run will build from the call.
	units := 150 + len(call.Conditions)
	for _, arg := range site.Args {
		units += 4 + len(arg)/8 + 10*strings.Count(arg, ";")
	}
	for _, caller := range slices.Backward(e.callers) {
		call.Callers = append(call.Callers, caller.Site)
		units += 2 + len(caller.Args)
	}
	if e.spend(units) {
		e.budget.Keep(units)
		e.calls = append(e.calls, call)
	}
}

// argAt returns an argument, or "" if there is none at that index.
func argAt(args []string, i int) string {
	if i < 0 || i >= len(args) {
		return ""
	}
	return args[i]
}

// argsAfter returns the arguments that follow a keyword, or nil if it is absent.
func argsAfter(keyword string, args []string) []string {
	if i := slices.Index(args, keyword); i >= 0 {
		return args[i+1:]
	}
	return nil
}
