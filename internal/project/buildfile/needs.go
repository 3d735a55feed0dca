package buildfile

import (
	"bytes"
	"io/fs"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// ccRuleNames are the C++ rules that Bazel 9 no longer has built in. rules/build_files.bzl has the same list.
var ccRuleNames = []string{
	"cc_binary", "cc_import", "cc_library", "cc_shared_library", "cc_test", "objc_import", "objc_library",
}

// Needs are what some Starlark files need from Bazel and from the project.
type Needs struct {
	// Uses holds the modules that they refer to, out of platforms and rules_cc, sorted.
	Uses    []string
	CCRules lockfile.CCRules
}

// Add notes what one more BUILD or .bzl file needs. A broken one is for Bazel to report.
func (n *Needs) Add(fsys fs.FS, name string) {
	text := input.Optional(fsys, name)
	rules := lockfile.NoCCRules
	if bytes.Contains(text, []byte("c_")) { // Each rule's name has this, and most files need no parse.
		rules = ccRulesIn(starlark.Parse(name, text, new(resolver.Diagnostics)))
	}
	n.CCRules = n.CCRules.Or(rules)
	for _, module := range []string{"platforms", "rules_cc"} {
		getsLoad := module == "rules_cc" && rules.NeedsBuiltins()
		if getsLoad || bytes.Contains(text, []byte(`"@`+module+"//")) {
			n.Uses = append(n.Uses, module)
		}
	}
	slices.Sort(n.Uses)
	n.Uses = slices.Compact(n.Uses)
}

// ccRulesIn says how a BUILD file or a .bzl file gets the C++ rules that it uses. A nil file uses none.
func ccRulesIn(file *starlark.File) lockfile.CCRules {
	found := lockfile.NoCCRules
	if file == nil {
		return found
	}
	loaded := map[string]bool{}
	build.Walk(file.File, func(expr build.Expr, _ []build.Expr) {
		switch expr := expr.(type) {
		case *build.LoadStmt:
			for i, local := range expr.To {
				loaded[local.Name] = true
				if slices.Contains(ccRuleNames, expr.From[i].Name) {
					found = found.Or(lockfile.LoadedCCRules)
				}
			}
		case *build.DotExpr:
			if build.FormatString(expr.X) == "native" && slices.Contains(ccRuleNames, expr.Name) {
				found = lockfile.NativeCCRules
			}
		case *build.CallExpr:
			// In a .bzl file, such a name can only be one that the file defines.
			callee, isName := expr.X.(*build.Ident)
			if isName && file.Type != build.TypeBzl && slices.Contains(ccRuleNames, callee.Name) && !loaded[callee.Name] {
				found = found.Or(lockfile.UnloadedCCRules)
			}
		}
	})
	return found
}
