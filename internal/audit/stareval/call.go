package stareval

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// arguments holds the evaluated arguments of a call.
type arguments struct {
	positional []Value
	named      map[string]Value
	// open reports that there may be more, in an unknown *args or **kwargs.
	open bool
	// useDefaults reports that a parameter that is not given takes its default, even though open is set.
	useDefaults bool
}

// at returns a positional argument, or None.
func (a arguments) at(i int) Value {
	if i < len(a.positional) {
		return a.positional[i]
	}
	return nil
}

// cost returns the steps that it takes to read the arguments.
func (a arguments) cost() (steps int) {
	for _, value := range slices.AppendSeq(slices.Clip(a.positional), maps.Values(a.named)) {
		steps += 1 + cost(value)
	}
	return steps
}

// evalArguments evaluates a call's arguments, and spreads out *args and **kwargs.
func (e *evaluator) evalArguments(s *scope, exprs []build.Expr) arguments {
	e.spend(2)
	args := arguments{named: map[string]Value{}}
	for _, expr := range exprs {
		if named, ok := expr.(*build.AssignExpr); ok {
			args.named[parameterName(named)] = e.eval(s, named.RHS)
			continue
		}
		star, ok := expr.(*build.UnaryExpr)
		if !ok || !strings.HasPrefix(star.Op, "*") {
			args.positional = append(args.positional, e.eval(s, expr))
			continue
		}
		spread := e.eval(s, star.X)
		values, open := e.elements(spread)
		args.open = args.open || open
		if star.Op == "*" {
			args.positional = append(args.positional, values...)
			continue
		}
		for _, key := range values {
			args.named[str(key)] = e.index(spread, key)
		}
	}
	return args
}

// parameterName returns the name in a parameter or a keyword argument, or "" if it has none.
func parameterName(expr build.Expr) string {
	switch x := expr.(type) {
	case *build.Ident:
		return x.Name
	case *build.TypedIdent:
		return x.Ident.Name
	case *build.AssignExpr:
		return parameterName(x.LHS)
	case *build.UnaryExpr:
		return parameterName(x.X)
	}
	return ""
}

// evalCall evaluates a call of a function or a method.
func (e *evaluator) evalCall(s *scope, x *build.CallExpr) Value {
	dot, ok := x.X.(*build.DotExpr)
	if !ok {
		return e.call(s, e.eval(s, x.X), e.evalArguments(s, x.List), s.pos(x))
	}
	receiver := e.eval(s, dot.X)
	args := e.evalArguments(s, x.List)
	switch r := receiver.(type) {
	case string:
		return e.stringMethod(r, dot.Name, args)
	case *listValue:
		return e.listMethod(r, dot.Name, args)
	case *dictValue:
		if !r.isStruct {
			return e.dictMethod(r, dot.Name, args)
		}
	case *ruleContext, unknown:
		if value, ok := e.contextMethod(dot.Name, args); ok {
			return value
		}
		if r == Value(e.context) {
			e.act(dot.Name, "", args)
			return unknown{dot.Name + "()"}
		}
	}
	return e.call(s, field(receiver, dot.Name), args, s.pos(x))
}

// call follows one of the project's functions, computes a built-in, or else reports the call.
func (e *evaluator) call(s *scope, callee Value, args arguments, pos resolver.Position) Value {
	switch f := callee.(type) {
	case *function:
		return e.callFunction(f, args, pos)
	case externalSymbol:
		// maybe(rule, name, ...) calls the rule unless the repository already exists.
		if rule := cmp.Or(args.at(0), args.named["repo_rule"]); f.name == "maybe" && rule != nil {
			if len(args.positional) > 1 {
				args.named["name"] = args.at(1)
			}
			delete(args.named, "repo_rule")
			args.positional = nil
			e.absenceTests++
			e.onUncertainPath(func() { e.call(s, rule, args, pos) })
			e.absenceTests--
			return nil
		}
		if value, ok := e.callBuiltin(s, f, args); ok {
			return value
		}
		if e.passesContext(args) {
			e.act(f.name, cmp.Or(f.from, "Bazel"), args)
			break
		}
		e.report(f, args, pos)
		if url := onlyURL(args); url != "" {
			return derived{f.name + "()", url}
		}
	default:
		if e.passesContext(args) {
			e.act(labelOf(callee), "an unknown place", args)
		}
	}
	return unknown{labelOf(callee) + "()"}
}

// onlyURL returns the URL that is a call's only argument, alone or in a list. Otherwise it returns "".
func onlyURL(args arguments) string {
	values := slices.AppendSeq(slices.Clone(args.positional), maps.Values(args.named))
	if len(values) != 1 || args.open {
		return ""
	}
	if texts := Texts(values[0]); len(texts) == 1 && strings.Contains(texts[0], "://") {
		return texts[0]
	}
	return ""
}

// define makes a function, and evaluates its parameters' defaults.
func (e *evaluator) define(s *scope, syntax build.Function, pos resolver.Position) *function {
	e.spend(20 + len(syntax.Params))
	f := &function{Function: syntax, pos: pos, scope: s, defaults: map[string]Value{}}
	f.needsNoInput = len(syntax.Params) == 0
	for _, parameter := range syntax.Params {
		if x, ok := parameter.(*build.AssignExpr); ok {
			f.defaults[parameterName(x)] = e.eval(s, x.RHS)
		}
	}
	return f
}

// callFunction follows a call of one of the project's functions, and returns what its possible results have in common.
func (e *evaluator) callFunction(f *function, args arguments, pos resolver.Position) Value {
	if slices.Contains(e.callStack, f) {
		return unknown{"a recursive call"} // Bazel refuses it
	}
	if len(e.callStack) >= maxDepth {
		return e.recordLimit("nests more than %d calls", maxDepth)
	}
	if !e.spend(10 + 2*len(f.Params) + args.cost()) {
		return tooLong
	}
	e.called[f.pos] = true
	site := partial.Site{Pos: pos}
	for _, value := range slices.AppendSeq(slices.Clone(args.positional), maps.Values(args.named)) {
		site.Args = append(site.Args, Texts(value)...)
	}
	outerMayHaveLeft := e.mayHaveLeft
	e.callStack = append(e.callStack, f)
	e.callers = append(e.callers, site)
	defer func() {
		e.callStack = e.callStack[:len(e.callStack)-1]
		e.callers = e.callers[:len(e.callers)-1]
		e.mayHaveLeft = outerMayHaveLeft
	}()

	s := f.scope.child()
	e.bind(s, f, args)
	if e.evalBlock(s, f.Body) != returned || len(s.results) == 0 {
		s.results = append(s.results, nil) // A function that runs to its end returns None.
	}
	result := s.results[0]
	for _, other := range s.results[1:] {
		result = e.either(result, other, "a result")
	}
	return result
}

// bind gives each of a function's parameters its value in the scope of a call.
func (e *evaluator) bind(s *scope, f *function, args arguments) {
	args.named = maps.Clone(args.named)
	defaultsApply := !args.open || args.useDefaults
	for _, parameter := range f.Params {
		name := parameterName(parameter)
		star, _ := parameter.(*build.UnaryExpr)
		given, isNamed := args.named[name]
		fallback, hasDefault := f.defaults[name]
		switch {
		case star != nil && star.Op == "*":
			s.vars[name] = e.newList(args.positional, args.open)
			args.positional = nil
		case star != nil:
			kwargs := e.newDict()
			e.update(kwargs, arguments{named: args.named})
			kwargs.open = args.open
			s.vars[name] = kwargs
		case len(args.positional) > 0:
			s.vars[name] = args.positional[0]
			args.positional = args.positional[1:]
		case isNamed:
			s.vars[name] = given
			delete(args.named, name)
		case hasDefault && defaultsApply:
			s.vars[name] = fallback
		default:
			s.vars[name] = unknown{name}
		}
	}
}
