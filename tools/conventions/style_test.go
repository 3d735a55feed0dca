package conventions

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// styleFaults returns the places where a file is denser than our style allows.
// golangci-lint has no check for either of them.
func styleFaults(file sourceFile) []string {
	var faults []string
	report := func(node ast.Node, remedy string) {
		faults = append(faults, fmt.Sprintf("%s: %s", file.positions.Position(node.Pos()), remedy))
	}
	ast.Inspect(file.syntax, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.AssignStmt:
			if len(node.Rhs) > 1 && !isSwap(node) {
				report(node, "write one assignment a line")
			}
		case *ast.ValueSpec:
			if len(node.Values) > 1 {
				report(node, "write one assignment a line")
			}
		case *ast.BinaryExpr:
			if mixesAndWithOr(node) {
				report(node, "name a part of this condition, which mixes && and ||")
				return false
			}
		}
		return true
	})
	return faults
}

// isSwap reports an assignment of the form a, b = b, a.
func isSwap(assignment *ast.AssignStmt) bool {
	reversed := slices.Clone(assignment.Rhs)
	slices.Reverse(reversed)
	return slices.EqualFunc(assignment.Lhs, reversed, func(left, right ast.Expr) bool {
		return types.ExprString(left) == types.ExprString(right)
	})
}

func mixesAndWithOr(condition ast.Expr) bool {
	operators := logicalOperators(condition)
	return slices.Contains(operators, token.LAND) && slices.Contains(operators, token.LOR)
}

// logicalOperators returns those of one condition, through its brackets and negations.
func logicalOperators(condition ast.Expr) []token.Token {
	switch node := ast.Unparen(condition).(type) {
	case *ast.UnaryExpr:
		return logicalOperators(node.X)
	case *ast.BinaryExpr:
		return slices.Concat(logicalOperators(node.X), []token.Token{node.Op}, logicalOperators(node.Y))
	}
	return nil
}

func TestStyleFaults(t *testing.T) {
	for _, c := range []struct {
		name, statement string
		faults          int
	}{
		{"two assignments", "a, b = x, y", 1},
		{"two declarations", "var a, b = x, y", 1},
		{"a swap", "a[i], b = b, a[i]", 0},
		{"two results of a call", "a, b := f()", 0},
		{"a mixed condition", "_ = a && b || c", 1},
		{"a mixed condition with brackets", "_ = a && !(b || c)", 1},
		{"a condition of one kind", "_ = a && b && c", 0},
		{"a condition that is an argument", "_ = a && f(b || c)", 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			assert.Len(t, styleFaults(parse(t, "x.go", "package x; func _() { "+c.statement+" }")), c.faults)
		})
	}
}

func TestSourceStyle(t *testing.T) {
	for _, file := range sourceFiles(t) {
		for _, fault := range styleFaults(file) {
			t.Error(fault)
		}
	}
}
