package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// A bazelMove says how Bazel comes to take a dependency from the manifest, under the name that it had.
type bazelMove struct {
	// dep is the module's bazel_dep, which stays, and override is one that lockstep takes over. Both may be nil.
	dep, override *statement
	// declarations are the calls that make a repository. They are deleted.
	declarations []*statement
	// items name such a repository in a use_repo, or in an extension's list. They are deleted too.
	items []item
	// starts are the statements of WORKSPACE that lead to a declaration.
	starts []*statement
	// macros are those that WORKSPACE calls on that way, and that other projects may call too.
	macros []*statement
	// seesMore reports that Bzlmod made the repository where it saw others than the root module does.
	seesMore bool
}

// An item is one argument of a call, or one element of a list.
type item struct {
	*statement
	list []build.Expr
	at   int
}

// planBazel works out an entry's bazelMove, or says what is in the way.
func (im *importer) planBazel(e *entry) (*bazelMove, *note) {
	move := &bazelMove{}
	var repository *pins.Pin
	for _, p := range e.pinsOf(pins.Bazel) {
		var why string
		switch {
		case im.isInOtherWorkspace(p.Pos.File):
			why = "its workspace is not at the project's root, where lockstep writes; keep the pin"
		case strings.HasPrefix(p.BuildFile, "@"):
			why = "its build_file is another repository's, which lockstep's rules may not see; copy that file"
		case len(p.Unread) > 0:
			why = "the manifest has no place for its " + strings.Join(p.Unread, ", ") + "; do without, or keep the pin"
		case p.Module != "":
			why = im.bazel.addModule(move, &p)
		case p.Name != e.repo:
			why = "Bazel also knows it as @" + e.repo + ", and a package has one name; use that one"
		case repository != nil && !p.Shadowed() && hasOtherBuildFile(&p, repository):
			why = repository.Pos.String() + " gives it another BUILD file, and a package has one; make them alike"
		default:
			repository = cmp.Or(repository, &p)
			why = im.addRepository(move, &p)
		}
		if why != "" {
			return nil, about(&p, why)
		}
	}
	if repository == nil {
		return move, nil
	}
	for _, call := range im.bazel.calls {
		isOurs := func(s *statement) bool { return slices.Contains(framesOf(call), s.pos()) }
		isOtherwise := strings.HasSuffix(call.Rule, "_repository") || call.Rule == "http_archive"
		if isOtherwise && stareval.Text(call.Attrs["name"]) == e.repo && !slices.ContainsFunc(move.declarations, isOurs) {
			return nil, &note{call.Pos, e.repo, "this " + call.Rule + " can give it another source; remove it"}
		}
	}
	return move, im.bazel.addImports(move, e.repo)
}

// isInOtherWorkspace reports whether a file is below a folder that is the root of a Bazel repository.
func (im *importer) isInOtherWorkspace(file string) bool {
	top, _, isBelow := strings.Cut(file, "/")
	return isBelow && im.Workspace.First(top, workspace.BoundaryFileNames...) != ""
}

func hasOtherBuildFile(a, b *pins.Pin) bool {
	return a.BuildFile != b.BuildFile || a.BuildFileContent != b.BuildFileContent
}

// addModule adds a module's statements to a move, or says why it cannot.
func (code *bazelCode) addModule(move *bazelMove, p *pins.Pin) string {
	deps := code.inModule(func(rule *build.Rule) bool {
		return rule.Kind() == "bazel_dep" && rule.ExplicitName() == p.Module
	})
	overrides := code.inModule(func(rule *build.Rule) bool { return rule.AttrString("module_name") == p.Module })
	hasOverride := p.Form != "bazel_dep" || len(p.Patches) > 0
	switch {
	case len(deps) == 0 && hasOverride:
		return "only other modules depend on it; add a bazel_dep, or keep the override"
	case len(deps) != 1 || move.dep != nil || len(overrides) > 1:
		return "MODULE.bazel must have one bazel_dep for it, which writes out its name"
	case hasOverride && len(overrides) == 0:
		return "its override must write out the module's name"
	case len(overrides) == 1 && starlark.HoldsKeep(overrides[0].expr):
		return `its override has "# keep"; remove that`
	}
	move.dep = deps[0]
	if len(overrides) == 1 {
		move.override = overrides[0]
	}
	return ""
}

// addRepository adds the declaration of a repository to a move, or says why it cannot.
func (im *importer) addRepository(move *bazelMove, p *pins.Pin) string {
	s := im.bazel.at(p.Pos)
	switch {
	case s == nil || !s.passes(p.Name):
		return "no single statement declares it by name; take it out of its table or its loop"
	case starlark.HoldsKeep(s.expr):
		return `it has "# keep"; remove that`
	}
	isReached := false
	for _, call := range im.bazel.calls {
		if !slices.Contains(framesOf(call), p.Pos) {
			continue
		}
		if stareval.Text(call.Attrs["name"]) != p.Name || call.Rule != p.Form {
			return "the same statement also leads to the " + call.Rule + " at " + call.Pos.String() + "; part them"
		}
		if why := im.addWay(move, call, p); why != "" {
			return why
		}
		isReached = true
	}
	if !isReached {
		return "lockstep cannot tell which call declares it; keep the pin"
	}
	move.declarations = append(move.declarations, s)
	return ""
}

// passes reports whether the statement is a call with a text as an argument, written out or as a constant of its file.
func (s *statement) passes(text string) bool {
	return s.rule() != nil && slices.ContainsFunc(s.rule().Call.List, func(arg build.Expr) bool {
		if assignment, ok := arg.(*build.AssignExpr); ok {
			arg = assignment.RHS
		}
		if constant := s.file.Constant(identName(arg)); constant != nil {
			arg = constant
		}
		return isString(arg, text)
	})
}

// addWay adds to a move one way in which Bazel comes to a declaration, or says why that way needs it.
func (im *importer) addWay(move *bazelMove, call stareval.Call, p *pins.Pin) string {
	var outermost, macro *statement
	isWrapper := true
	for _, frame := range framesOf(call) {
		if outermost = im.bazel.at(frame); outermost == nil {
			return "the call at " + frame.String() + " is not a statement of its own; make it one"
		}
		isWrapper = isWrapper && frame != p.Pos
		if block := outermost.condition(p.Name); block != nil {
			return "the block at " + block.pos().String() + " decides whether it is declared; declare it outside"
		}
		macro = cmp.Or(outermost.macro(), macro)
		if other := outermost.otherCall(); other != nil && isWrapper {
			return "the macro that declares it also makes the call at " + other.pos().String() + "; part them"
		}
	}
	switch entry := call.Entry.File; {
	case strings.HasSuffix(entry, "MODULE.bazel"):
	case entry == im.workspaceFile():
		move.starts = append(move.starts, outermost)
		move.seesMore = move.seesMore || im.Workspace.First(".", "WORKSPACE.bzlmod") == ""
		if macro != nil && !slices.Contains(move.macros, macro) {
			move.macros = append(move.macros, macro)
		}
	case entry == "WORKSPACE.bzlmod":
		move.seesMore = true
	case !strings.HasSuffix(entry, ".bzl") || !im.bazel.isExtension(entry):
		return "only other projects can call the macro that declares it; keep the pin"
	}
	if macro != nil {
		if page := im.pageThatCalls(macro); page != "" {
			return page + " has other projects call " + macroName(macro) + "(), which would no longer declare it; " +
				"have them call lockstep_deps() too"
		}
	}
	return ""
}

func macroName(s *statement) string { return s.expr.(*build.DefStmt).Name }

// workspaceFile returns the root file that lockstep_deps() is called from, or "".
func (im *importer) workspaceFile() string {
	return im.Workspace.First(".", "WORKSPACE.bazel", "WORKSPACE")
}
