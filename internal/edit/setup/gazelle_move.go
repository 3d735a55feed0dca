package setup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// moveOut takes Gazelle's load and rules from a text of the root BUILD file to a new package, and leaves an alias.
// The first release wrote them in the root, where they keep other modules from loading the project.
// If they cannot move as they are, it warns and returns the text unchanged.
func (g *gazelleTarget) moveOut(root *starlark.File, text []byte) []byte {
	f, err := build.ParseBuild(root.Path, withLF(text))
	if err != nil {
		return text // Opening the file has reported the fault.
	}
	load, rules, others := g.sortStatements(f)
	if load == nil {
		return text
	}
	if !canMove(f, load, rules, others) {
		g.diagnostics.Warnf(root.Pos(load), "",
			"a module that depends on this one cannot load %s, which is a dev dependency; "+
				"move Gazelle's rules to a package of their own, and leave an alias here", g.defsLabel)
		return text
	}
	dir := g.newPackage()
	if dir == "" {
		return text
	}

	// Comments stay in the root, since those above a statement may be directives.
	var kept []build.Expr
	for _, statement := range f.Stmt {
		if slices.Contains(others, statement) {
			kept = append(kept, statement)
			continue
		}
		comments := statement.Comment()
		if lines := slices.Concat(comments.Before, comments.After); len(lines) > 0 {
			kept = append(kept, &build.CommentBlock{Comments: build.Comments{After: lines}})
		}
		*comments = build.Comments{Suffix: comments.Suffix}
	}
	moved := build.FormatString(load) + "\n\n" + packageVisibility
	for _, rule := range rules {
		moved += "\n" + build.FormatString(rule) + "\n"
	}
	g.addPackage(dir, moved)
	f.Stmt = kept
	return starlark.AppendParagraph(withLineEndsOf(root, build.Format(f)), fmt.Sprintf(rootAlias, aliasLabel(dir)))
}

// sortStatements returns the load of Gazelle's rules or nil, the calls of those rules, and the other statements.
func (g *gazelleTarget) sortStatements(f *build.File) (load *build.LoadStmt, rules, others []build.Expr) {
	for _, statement := range f.Stmt {
		loading, isLoad := statement.(*build.LoadStmt)
		call, isCall := statement.(*build.CallExpr)
		switch {
		case isLoad && loading.Module.Value == g.defsLabel && load == nil:
			load = loading
		case isCall && slices.Contains([]string{"gazelle", "gazelle_binary"}, f.Rule(call).Kind()):
			rules = append(rules, call)
		default:
			others = append(others, statement)
		}
	}
	return load, rules, others
}

// canMove reports whether the rules are the runner and its binary, and have no tie to the other statements.
func canMove(f *build.File, load *build.LoadStmt, rules, others []build.Expr) bool {
	var loaded, ownLabels, names []string
	for _, symbol := range load.To {
		loaded = append(loaded, symbol.Name)
	}
	for _, rule := range rules {
		name := f.Rule(rule.(*build.CallExpr)).ExplicitName()
		names = append(names, name)
		ownLabels = append(ownLabels, ":"+name)
	}
	needsRoot := func(name, text string) bool {
		isRelativeLabel := strings.HasPrefix(text, ":") || strings.HasPrefix(text, "//:")
		if isRelativeLabel {
			return !slices.Contains(ownLabels, text)
		}
		return name != "" && !slices.Contains(loaded, name) && name != "True" && name != "False"
	}
	needsGazelle := func(name, text string) bool {
		return slices.Contains(loaded, name) || slices.Contains(ownLabels, strings.TrimPrefix(text, "//"))
	}
	isRunnerAndBinary := len(rules) == 2 && slices.Contains(names, runnerName)
	return isRunnerAndBinary && !hasValue(rules, needsRoot) && !hasValue(others, needsGazelle)
}

// hasValue reports whether statements have an identifier or a string that passes a test. Keywords do not count.
func hasValue(statements []build.Expr, test func(name, text string) bool) bool {
	found := false
	for _, statement := range statements {
		build.Walk(statement, func(expr build.Expr, parents []build.Expr) {
			switch value := expr.(type) {
			case *build.StringExpr:
				found = found || test("", value.Value)
			case *build.Ident:
				passes := !isKeyword(value, parents) && test(value.Name, "")
				found = found || passes
			}
		})
	}
	return found
}

func isKeyword(name *build.Ident, parents []build.Expr) bool {
	if len(parents) == 0 {
		return false
	}
	assignment, isAssignment := parents[len(parents)-1].(*build.AssignExpr)
	return isAssignment && assignment.LHS == name
}
