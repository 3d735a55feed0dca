package stareval

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

type arguments struct {
	positional []Value
	named      map[string]Value
	// open reports that there may be more, in an unknown *args or **kwargs.
	open bool
	// defaults reports that a parameter's default holds all the same.
	defaults bool
}

// at returns a positional argument, or None.
func (a arguments) at(i int) Value {
	if i < len(a.positional) {
		return a.positional[i]
	}
	return nil
}

func (a arguments) weight() (steps int) {
	for _, value := range slices.AppendSeq(slices.Clip(a.positional), maps.Values(a.named)) {
		steps += 1 + weight(value)
	}
	return steps
}

func (a arguments) names() []string { return slices.Sorted(maps.Keys(a.named)) }

func (e *evaluator) arguments(s *scope, exprs []build.Expr) arguments {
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
		values, open := e.items(spread)
		if args.open = args.open || open; star.Op == "*" {
			args.positional = append(args.positional, values...)
			continue
		}
		for _, key := range values {
			args.named[str(key)] = e.index(spread, key)
		}
	}
	return args
}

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

func (e *evaluator) callExpression(s *scope, x *build.CallExpr) Value {
	dot, ok := x.X.(*build.DotExpr)
	if !ok {
		return e.call(s, e.eval(s, x.X), e.arguments(s, x.List), s.pos(x))
	}
	receiver, args := e.eval(s, dot.X), e.arguments(s, x.List)
	switch r := receiver.(type) {
	case string:
		return e.stringMethod(r, dot.Name, args)
	case *List:
		return e.listMethod(r, dot.Name, args)
	case *dict:
		if !r.fields {
			return e.dictMethod(r, dot.Name, args)
		}
	}
	return e.call(s, field(receiver, dot.Name), args, s.pos(x))
}

func (e *evaluator) call(s *scope, callee Value, args arguments, pos resolver.Position) Value {
	switch f := callee.(type) {
	case *function:
		return e.callFunction(f, args, pos)
	case foreign:
		if rule := cmp.Or(args.at(0), args.named["repo_rule"]); f.name == "maybe" && rule != nil {
			if len(args.positional) > 1 {
				args.named["name"] = args.at(1)
			}
			delete(args.named, "repo_rule")
			args.positional = nil
			e.uncertainly(func() { e.call(s, rule, args, pos) })
			return nil
		}
		if value, ok := e.builtin(s, f, args); ok {
			return value
		}
		e.report(f, args, pos)
	}
	return Unknown{labelOf(callee) + "()"}
}

func (e *evaluator) define(s *scope, syntax build.Function, pos resolver.Position) *function {
	e.spend(20 + len(syntax.Params))
	f := &function{Function: syntax, pos: pos, scope: s, defaults: map[string]Value{}}
	for _, parameter := range syntax.Params {
		if x, ok := parameter.(*build.AssignExpr); ok {
			f.defaults[parameterName(x)] = e.eval(s, x.RHS)
		}
	}
	return f
}

func (e *evaluator) callFunction(f *function, args arguments, pos resolver.Position) Value {
	if slices.Contains(e.active, f) {
		return Unknown{"a recursive call"} // Bazel refuses it
	}
	if len(e.active) >= maxDepth {
		return e.pastLimit("nests more than %d calls", maxDepth)
	}
	if !e.spend(10 + 2*len(f.Params) + args.weight()) {
		return tooLong
	}
	e.called[f.pos] = true
	site := partial.Site{Pos: pos}
	for _, value := range slices.AppendSeq(slices.Clone(args.positional), maps.Values(args.named)) {
		site.Args = append(site.Args, Texts(value)...)
	}
	mayHaveLeft := e.mayHaveLeft
	e.active, e.callers = append(e.active, f), append(e.callers, site)
	defer func() {
		e.active, e.callers, e.mayHaveLeft = e.active[:len(e.active)-1], e.callers[:len(e.callers)-1], mayHaveLeft
	}()

	s := f.scope.child()
	e.bind(s, f, args)
	if e.block(s, f.Body) != returned || len(s.results) == 0 {
		s.results = append(s.results, nil)
	}
	result := s.results[0]
	for _, other := range s.results[1:] {
		result = e.either(result, other, "a result")
	}
	return result
}

func (e *evaluator) bind(s *scope, f *function, args arguments) {
	args.named = maps.Clone(args.named)
	for _, parameter := range f.Params {
		name := parameterName(parameter)
		star, _ := parameter.(*build.UnaryExpr)
		given, isNamed := args.named[name]
		fallback, hasDefault := f.defaults[name]
		switch {
		case star != nil && star.Op == "*":
			s.vars[name], args.positional = e.newList(args.positional, args.open), nil
		case star != nil:
			rest := e.newDict()
			e.update(rest, arguments{named: args.named})
			s.vars[name], rest.open = rest, args.open
		case len(args.positional) > 0:
			s.vars[name], args.positional = args.positional[0], args.positional[1:]
		case isNamed:
			s.vars[name] = given
			delete(args.named, name)
		case hasDefault && (!args.open || args.defaults):
			s.vars[name] = fallback
		default:
			s.vars[name] = Unknown{name}
		}
	}
}
