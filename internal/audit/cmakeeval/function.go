package cmakeeval

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// A function is the definition of a function or a macro.
type function struct {
	*Statement
	file string
}

func (f *function) name() string           { return strings.ToLower(f.Args[0].Text) }
func (f *function) pos() resolver.Position { return resolver.Position{File: f.file, Line: f.Line} }

// A frame is a call in progress.
type frame struct {
	partial.Site
	function *function
	assumed  int
}

// index adds a file's definitions to the library.
func (e *evaluator) index(file string, statements []Statement) {
	for i := range statements {
		for s := &statements[i]; s != nil; s = s.Else {
			if f := (&function{s, file}); (s.Name == "function" || s.Name == "macro") && len(s.Args) > 0 {
				e.library[f.name()] = append(e.library[f.name()], f)
			} else {
				e.index(file, s.Body)
			}
		}
	}
}

func (e *evaluator) define(s *Statement) {
	if len(s.Args) > 0 {
		f := &function{s, e.file}
		e.functions[f.name()] = f
		e.defined = append(e.defined, f)
	}
}

func (e *evaluator) lookup(name string) *function {
	if f := e.functions[name]; f != nil || len(e.library[name]) != 1 {
		return f
	}
	return e.library[name][0]
}

// tryUncalled follows, with unknown arguments, each function that nothing has called.
func (e *evaluator) tryUncalled() {
	e.uncalled = true
	for _, f := range slices.Backward(e.defined) {
		if e.spent || e.called[f.pos()] || e.Wanted(f.name(), f.file) {
			continue
		}
		site := partial.Site{Pos: f.pos()}
		for _, parameter := range f.Args[1:] {
			site.Args = append(site.Args, holeFor(parameter.Text))
		}
		site.Args = append(site.Args, holeFor("ARGN"))
		e.fork("uncalled", func() flow {
			e.catching(returned, func() flow { return e.call(f, site) })
			return stopped
		})
	}
}

func (e *evaluator) call(f *function, site partial.Site) flow {
	// Recursion that no known condition ends would go on for ever.
	endless := slices.ContainsFunc(e.callers, func(c frame) bool { return c.function == f && c.assumed < len(e.assumed) })
	if endless || len(e.callers) >= maxDepth {
		if !endless {
			e.tooDeep(site.Pos.Line, "calls")
		}
		e.forgetNamed(site.Args)
		return next
	}
	e.called[f.pos()] = true
	file, macroArgs := e.file, e.macroArgs
	e.file, e.callers = f.file, append(e.callers, frame{site, f, len(e.assumed)})
	defer func() { e.file, e.macroArgs, e.callers = file, macroArgs, e.callers[:len(e.callers)-1] }()

	if !e.spend(10 + 3*(len(site.Args)+len(f.Args))) {
		return stopped
	}
	if e.macroArgs = f.bind(site.Args); f.Name == "macro" {
		return e.body(f.Body)
	}
	defer e.push()()
	for name, text := range e.macroArgs {
		e.set(name, text)
	}
	e.macroArgs = nil
	e.set("CMAKE_CURRENT_FUNCTION_LIST_DIR", path.Join(Root, path.Dir(f.file)))
	e.catching(returned, func() flow { return e.body(f.Body) })
	return next
}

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
		bound[parameter.Text] = at(args, i)
	}
	if !partial.Known(args...) {
		bound["ARGC"] = holeFor("ARGC")
	}
	return bound
}

// parseArguments is cmake_parse_arguments, in both its forms.
func (e *evaluator) parseArguments(args []string) {
	switch {
	case at(args, 0) == "PARSE_ARGV" && len(args) == 6 && len(e.callers) > 0:
		given := e.callers[len(e.callers)-1].Args
		skipped, _ := strconv.Atoi(args[1])
		args = slices.Concat(args[2:], given[min(max(skipped, 0), len(given)):])
	case len(args) >= 4:
		args = slices.Concat(args[:4], e.splitList(joinList(args[4:]), false))
	default:
		return
	}
	prefix := args[0] + "_"
	flags, singles, lists := e.splitList(args[1], false), e.splitList(args[2], false), e.splitList(args[3], false)
	if !e.spend(len(args) * (16 + len(flags) + len(singles) + len(lists)) / 16) {
		return
	}
	const unparsed = "UNPARSED_ARGUMENTS"
	values, current := map[string][]string{}, unparsed
	for _, arg := range args[4:] {
		switch {
		case slices.Contains(flags, arg):
			values[arg], current = []string{"TRUE"}, unparsed
		case slices.Contains(singles, arg):
			values[arg], current = nil, arg
		case slices.Contains(lists, arg):
			current = arg
		default:
			if values[current] = append(values[current], arg); slices.Contains(singles, current) {
				current = unparsed
			}
		}
	}
	// An unknown argument in a keyword's place may hold any keyword.
	open := !partial.Known(values[unparsed]...)
	for _, keyword := range slices.Concat(flags, singles, lists, []string{unparsed, "KEYWORDS_MISSING_VALUES"}) {
		switch {
		case len(values[keyword]) > 0:
			e.set(prefix+keyword, joinList(values[keyword]))
		case open:
			e.forget(prefix + keyword)
		case slices.Contains(flags, keyword):
			e.set(prefix+keyword, "FALSE")
		default:
			e.unset(prefix + keyword)
		}
	}
}
