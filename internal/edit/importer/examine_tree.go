package importer

import (
	"context"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// changeInside says how a package's own build files would work otherwise under lockstep, or returns nil.
func (a *applier) changeInside(ctx context.Context, e *entry, pkg *plan.Package) *note {
	pkg.Trees[0].PinSource(a.locked[e.key])
	folder, err := a.Fetcher.Tree(ctx, pkg.Trees[0])
	if err != nil {
		return about(e.place(), err.Error())
	}
	defer folder.Remove()
	tree := os.DirFS(folder.Dir)
	if e.cmakeMove != nil {
		a.noteReaders(e.key, tree)
	}
	if e.cmakeMove != nil && !e.cmakeMove.declarations[0].isCPM() {
		if why := a.cmake.awakenedVariable(e, tree, path.Join(".", pkg.SourceSubdir)); why != nil {
			return why
		}
	}
	i := slices.IndexFunc(e.replaces, func(p pins.Pin) bool { return p.System == pins.Bazel && p.Module == "" })
	if i < 0 {
		return nil
	}
	p := &e.replaces[i]
	if p.BuildFile+p.BuildFileContent != "" {
		byHand := "lockstep import --only " + nameOf(p)
		if e.prefer != "" {
			byHand += " --prefer " + string(e.prefer)
		}
		if why := changeWithoutSubpackages(a.buildText(p, tree), tree, byHand); why != "" {
			return about(p, why)
		}
	}
	if e.bazelMove.seesMore && len(a.bazel.modules) > 0 {
		e.needs = a.hiddenRepositories(a.buildText(p, tree))
	}
	return nil
}

// buildText returns the text of the root BUILD file that a pin's repository has.
func (a *applier) buildText(p *pins.Pin, tree fs.FS) []byte {
	if l, err := label.Parse(p.BuildFile); err == nil && p.BuildFile != "" {
		return input.Optional(a.Workspace.FS, path.Join(l.Pkg, l.Name))
	}
	if p.BuildFileContent != "" {
		return []byte(p.BuildFileContent)
	}
	return input.Optional(tree, workspace.Open(tree).BuildFile("."))
}

// hiddenRepositories returns those that a BUILD file uses and the project declares, and the root module does not see.
func (a *applier) hiddenRepositories(text []byte) []string {
	file := starlark.Parse("BUILD", text, new(resolver.Diagnostics))
	var names []string
	for _, p := range a.pins {
		if file == nil || p.System != pins.Bazel || p.Module != "" || p.Manifest {
			continue
		}
		isUse := func(expr build.Expr) bool {
			written, isText := expr.(*build.StringExpr)
			return isText && strings.HasPrefix(written.Value+"/", "@"+p.Name+"/")
		}
		seen := a.bazel.inModule(func(rule *build.Rule) bool {
			return holds(rule.Call, func(expr build.Expr) bool { return isString(expr, p.Name) })
		})
		if holds(file.File, isUse) && len(seen) == 0 {
			names = append(names, p.Name)
		}
	}
	return names
}

// checkNeeds leaves each entry that needs a repository which is not among them.
func (a *applier) checkNeeds(entries []*entry) {
	for _, e := range entries {
		for _, name := range e.needs {
			if !slices.ContainsFunc(entries, func(other *entry) bool { return other.repo == name }) {
				a.leave(e, about(e.bazel, "its BUILD file uses @"+name+", which MODULE.bazel does not see; import that too"))
			}
		}
	}
}
