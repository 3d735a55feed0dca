package conventions

import (
	"go/ast"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// printers are the only files that may print, since they hide passwords and tokens.
var printers = []string{"cmd/lockstep/console.go", "language/print.go"}

var printsDirectly = regexp.MustCompile(`^(os\.Std(out|err)|fmt\.Print.*|log\.(Print|Fatal|Panic).*)$`)

func TestAllOutputIsRedacted(t *testing.T) {
	for _, file := range sourceFiles(t) {
		top, _, _ := strings.Cut(file.path, "/")
		isProduct := slices.Contains([]string{"cmd", "internal", "language", "resolver"}, top)
		if !isProduct || slices.Contains(printers, file.path) {
			continue
		}
		ast.Inspect(file.syntax, func(node ast.Node) bool {
			if selector, ok := node.(*ast.SelectorExpr); ok {
				if pkg, ok := selector.X.(*ast.Ident); ok && printsDirectly.MatchString(pkg.Name+"."+selector.Sel.Name) {
					t.Errorf("%s: print through one of %s", file.positions.Position(node.Pos()), printers)
				}
			}
			return true
		})
	}
}
