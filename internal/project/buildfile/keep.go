package buildfile

import (
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// keepEdits carries each statement, attribute and list item that is marked "# keep" from an old
// file into a new one. Gazelle's merger cannot, since it refuses most uses of select() and glob().
func keepEdits(file, old *build.File) {
	for _, stmt := range old.Stmt {
		if !starlark.HoldsKeep(stmt) {
			continue
		}
		name := nameOf(stmt)
		index := slices.IndexFunc(file.Stmt, func(other build.Expr) bool { return name != "" && nameOf(other) == name })
		switch {
		case index >= 0 && isCall(stmt) && !starlark.IsKept(stmt):
			keepAttributes(build.NewRule(file.Stmt[index].(*build.CallExpr)), stmt.(*build.CallExpr))
		case index >= 0:
			file.Stmt[index] = stmt
		case isCall(stmt):
			// An edited rule that CMake no longer has is the user's to delete.
			file.Stmt = append(file.Stmt, stmt)
		default:
			// A load or a variable must stand before the rules that refer to it.
			file.Stmt = slices.Insert(file.Stmt, slices.IndexFunc(file.Stmt, isCall), stmt)
		}
	}
}

func isCall(stmt build.Expr) bool {
	_, ok := stmt.(*build.CallExpr)
	return ok
}

// nameOf returns the name of a rule, or "=" and the name of a variable, or "".
func nameOf(stmt build.Expr) string {
	switch stmt := stmt.(type) {
	case *build.CallExpr:
		return build.NewRule(stmt).ExplicitName()
	case *build.AssignExpr:
		return "=" + build.FormatString(stmt.LHS)
	}
	return ""
}

// keepAttributes carries the marked attributes and list items of an old rule into the new rule of the same name.
func keepAttributes(rule *build.Rule, old *build.CallExpr) {
	for _, arg := range old.List {
		attr, ok := arg.(*build.AssignExpr)
		if !ok || !starlark.HoldsKeep(attr) {
			continue
		}
		name := attr.LHS.(*build.Ident).Name
		items, onlyItems := keptItems(attr.RHS)
		nothingToMerge := rule.Attr(name) == nil && len(items) == 0
		if starlark.IsKept(attr) || !onlyItems || nothingToMerge {
			rule.DelAttr(name)
			rule.Call.List = append(rule.Call.List, attr)
			continue
		}
		rule.SetAttr(name, withItems(rule.Attr(name), items))
	}
}

// keptItems returns the marked items of the lists in a sum. It reports false if
// a mark is deeper, as in one branch of a select(), where only the whole attribute can be kept.
func keptItems(expr build.Expr) ([]build.Expr, bool) {
	switch expr := expr.(type) {
	case *build.ListExpr:
		unmarked := func(item build.Expr) bool { return !starlark.HoldsKeep(item) }
		return slices.DeleteFunc(slices.Clone(expr.List), unmarked), true
	case *build.BinaryExpr:
		left, leftOK := keptItems(expr.X)
		right, rightOK := keptItems(expr.Y)
		return append(left, right...), leftOK && rightOK
	}
	return nil, !starlark.HoldsKeep(expr)
}

// withItems returns an attribute's value, which may be nil, with the items at its end and nowhere else.
// It changes the lists in the value.
func withItems(value build.Expr, items []build.Expr) build.Expr {
	added := &build.ListExpr{List: items, ForceMultiLine: true}
	if value == nil {
		return added
	}
	// Bazel refuses a label that is there twice.
	build.Walk(value, func(expr build.Expr, _ []build.Expr) {
		if list, ok := expr.(*build.ListExpr); ok {
			list.List = slices.DeleteFunc(list.List, func(item build.Expr) bool {
				return slices.ContainsFunc(items, func(kept build.Expr) bool { return sameString(item, kept) })
			})
		}
	})
	if list, ok := value.(*build.ListExpr); ok {
		added.List = slices.Concat(list.List, items)
		return added
	}
	return &build.BinaryExpr{X: value, Op: "+", Y: added}
}

func sameString(a, b build.Expr) bool {
	x, xOK := a.(*build.StringExpr)
	y, yOK := b.(*build.StringExpr)
	return xOK && yOK && x.Value == y.Value
}
