package starlark

import (
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
)

// IsKept reports whether an expression has a "# keep" comment before or after it.
func IsKept(expr build.Expr) bool {
	comments := slices.Concat(expr.Comment().Before, expr.Comment().Suffix)
	if assignment, ok := expr.(*build.AssignExpr); ok {
		comments = append(comments, assignment.RHS.Comment().Suffix...)
	}
	return slices.ContainsFunc(comments, func(c build.Comment) bool {
		text := commentText(c.Token)
		return text == "keep" || strings.HasPrefix(text, "keep:")
	})
}

// HoldsKeep reports whether an expression, or anything in it, is kept.
func HoldsKeep(expr build.Expr) bool {
	found := false
	build.Walk(expr, func(inner build.Expr, _ []build.Expr) { found = found || IsKept(inner) })
	return found
}
