package targets

import (
	"os"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// upstreamTargets returns the libraries in a package's own root BUILD file that another package can plainly link.
func (t *translator) upstreamTargets(pkg *plan.Package) ([]string, error) {
	if names, known := t.upstream[pkg]; known {
		return names, nil
	}
	folder, err := t.bazelTree(pkg)
	if err != nil {
		return nil, err
	}
	defer folder.Remove()
	tree := workspace.Open(os.DirFS(folder.Dir))
	var names []string
	if name := tree.BuildFile("."); name != "" {
		// A module brings its own dependencies.
		names = linkableRules(starlark.Load(tree.FS, name, new(resolver.Diagnostics)), pkg.Module != nil)
	}
	t.upstream[pkg] = names
	return names, nil
}

// bazelTree makes the tree that has a package's own BUILD files: that of its registry's module, if it has one.
func (t *translator) bazelTree(pkg *plan.Package) (fetch.Folder, error) {
	if pkg.Registry != nil {
		return t.Fetcher.ModuleTree(t.ctx, pkg.Registry)
	}
	return t.Fetcher.Tree(t.ctx, pkg.SourceTree())
}

// linkableRules returns the names of a file's public libraries. Unless others
// is set, it leaves out those that need a repository which the project may lack.
func linkableRules(file *starlark.File, others bool) []string {
	if file == nil {
		return nil
	}
	isSelfContained := func(expr build.Expr) bool { return others || !namesOtherRepository(expr) }
	for _, statement := range file.Stmt {
		if _, isLoad := statement.(*build.LoadStmt); isLoad && !isSelfContained(statement) {
			return nil
		}
	}
	var defaultVisibility []string
	for _, rule := range file.Rules("package") {
		defaultVisibility = rule.AttrStrings("default_visibility")
	}
	var names []string
	for _, rule := range slices.Concat(file.Rules("cc_library"), file.Rules("alias")) {
		visibility := defaultVisibility
		if rule.Attr("visibility") != nil {
			visibility = rule.AttrStrings("visibility")
		}
		if slices.Contains(visibility, "//visibility:public") && isSelfContained(rule.Call) {
			names = append(names, rule.ExplicitName())
		}
	}
	return names
}

// namesOtherRepository reports whether an expression has a label of a repository that lockstep does not provide.
func namesOtherRepository(expr build.Expr) bool {
	found := false
	build.Walk(expr, func(expr build.Expr, _ []build.Expr) {
		if text, ok := expr.(*build.StringExpr); ok && strings.HasPrefix(text.Value, "@") {
			found = found || !slices.Contains([]string{"bazel_tools", "platforms", "rules_cc"}, repoOfLabel(text.Value))
		}
	})
	return found
}
