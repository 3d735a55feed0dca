package importer

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// isExtension reports whether a file defines a module extension.
func (code *bazelCode) isExtension(name string) bool {
	file := code.file(name)
	return file != nil && slices.ContainsFunc(file.statements, func(s *statement) bool {
		return holds(s.expr, func(expr build.Expr) bool { return identName(expr) == "module_extension" })
	})
}

// addImports adds to a move the places that take a repository from one of the project's own extensions.
func (code *bazelCode) addImports(move *bazelMove, name string) *note {
	for _, s := range code.inModule(func(rule *build.Rule) bool { return rule.Kind() == "use_repo" }) {
		args := s.rule().Call.List
		at := slices.IndexFunc(args, func(arg build.Expr) bool {
			return holds(arg, func(expr build.Expr) bool { return isString(expr, name) })
		})
		if at < 1 {
			continue
		}
		extension := code.extensionFile(s.file.assigned(identName(args[0])))
		if extension == nil {
			return &note{s.pos(), name, "under Bzlmod it comes from another module's extension; keep the pin"}
		}
		if !isString(args[at], name) || starlark.IsKept(args[at]) || starlark.IsKept(s.expr) {
			return &note{s.pos(), name, `this use_repo gives it another name, or has "# keep"; import it plainly`}
		}
		move.items = append(move.items, item{statement: s, list: args, at: at})
		move.seesMore = true
		if obstacle := move.addListings(extension, name); obstacle != nil {
			return obstacle
		}
	}
	return nil
}

// extensionFile returns the project's own file that a use_extension names, or nil.
func (code *bazelCode) extensionFile(usage *build.Rule) *bazelFile {
	if usage == nil {
		return nil
	}
	written := starlark.FirstArgument(usage.Call, "extension_bzl_file")
	if written == nil {
		return nil
	}
	l, err := label.Parse(written.Value)
	if isOwn := l.Repo == "" || l.Repo == "@" || slices.Contains(code.ownNames(), l.Repo); err != nil || !isOwn {
		return nil
	}
	return code.file(path.Join(l.Pkg, l.Name))
}

// ownNames returns the names that the project gives itself.
func (code *bazelCode) ownNames() []string {
	var names []string
	for _, call := range code.calls {
		namesProject := call.Rule == "module" || call.Rule == "workspace"
		if namesProject && !strings.Contains(call.Pos.File, "/") {
			names = append(names, stareval.Text(call.Attrs["name"]), stareval.Text(call.Attrs["repo_name"]))
		}
	}
	return names
}

// addListings adds the items with which an extension tells Bazel that the root module uses a repository.
func (move *bazelMove) addListings(extension *bazelFile, name string) (obstacle *note) {
	for _, s := range extension.statements {
		if s.parent != nil {
			continue
		}
		build.Walk(s.expr, func(expr build.Expr, _ []build.Expr) {
			argument, ok := expr.(*build.AssignExpr)
			if !ok || !strings.HasPrefix(identName(argument.LHS), "root_module_direct_") {
				return
			}
			list, isList := argument.RHS.(*build.ListExpr)
			if !isList && !isString(argument.RHS, "all") {
				obstacle = &note{extension.Pos(argument), name, "this list may name it; write the list out"}
			} else if isList {
				if at := slices.IndexFunc(list.List, func(x build.Expr) bool { return isString(x, name) }); at >= 0 {
					move.items = append(move.items, item{statement: s, list: list.List, at: at})
				}
			}
		})
	}
	return obstacle
}

// isDev reports whether Bzlmod has a dependency, and hides it from the modules that depend on the project.
func (code *bazelCode) isDev(e *entry) bool {
	var names []string
	for _, p := range e.pinsOf(pins.Bazel) {
		names = append(names, cmp.Or(p.Module, p.Name))
	}
	isName := func(expr build.Expr) bool {
		return slices.ContainsFunc(names, func(name string) bool { return isString(expr, name) })
	}
	found := code.inModule(func(rule *build.Rule) bool {
		isImport := rule.Kind() == "use_repo" && slices.ContainsFunc(rule.Call.List, isName)
		isDeclaration := isName(rule.Attr("name")) && rule.Kind() != "module" && !strings.Contains(rule.Kind(), ".")
		return isImport || isDeclaration
	})
	isForAll := func(s *statement) bool {
		rule := s.rule()
		if rule.Kind() == "use_repo" {
			rule = s.file.assigned(identName(rule.Call.List[0]))
		}
		return rule == nil || !isDevRule(rule)
	}
	return len(found) > 0 && !slices.ContainsFunc(found, isForAll)
}

func isDevRule(rule *build.Rule) bool { return identName(rule.Attr("dev_dependency")) == "True" }
