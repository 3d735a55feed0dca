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
	declarations  []*repository
	// items name such a repository in a use_repo, or in an extension's list. They are deleted.
	items []item
	// seesMore reports that Bzlmod made the repository where it saw others than the root module does.
	seesMore bool
}

// needsMacro reports whether the package gets a macro of its own. The move may be nil.
func (move *bazelMove) needsMacro() bool {
	return move != nil && slices.ContainsFunc(move.declarations, func(r *repository) bool {
		return r.callsMacro() || len(r.earlyStarts()) > 0
	})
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
	var first *pins.Pin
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
		case first != nil && !p.Shadowed() && hasOtherBuildFile(&p, first):
			why = first.Pos.String() + " gives it another BUILD file, and a package has one; make them alike"
		default:
			first = cmp.Or(first, &p)
			why = im.addRepository(move, &p)
		}
		if why != "" {
			return nil, about(&p, why)
		}
	}
	if first == nil {
		return move, nil
	}
	for _, call := range im.bazel.calls {
		isOurs := func(r *repository) bool { return slices.Contains(framesOf(call), r.pos()) }
		isOtherwise := strings.HasSuffix(call.Rule, "_repository") || call.Rule == "http_archive"
		if isOtherwise && stareval.Text(call.Attrs["name"]) == e.repo && !slices.ContainsFunc(move.declarations, isOurs) {
			return nil, &note{call.Pos, e.repo, "this " + call.Rule + " can give it another source; remove it"}
		}
	}
	return move, cmp.Or(im.bazel.addImports(move, e.repo), im.checkSharedMacros(move, e.repo))
}

// checkSharedMacros looks at the macros that both Bzlmod and WORKSPACE call. They stop declaring the repository,
// which is in the way if other projects are known to call them.
func (im *importer) checkSharedMacros(move *bazelMove, name string) *note {
	// An extension that evaluation does not enter, such as a lambda, may call any of them.
	isUnseen := len(move.items) > 0 && !slices.ContainsFunc(move.declarations, func(r *repository) bool {
		return r.isInBzlmod
	})
	for _, r := range move.declarations {
		if isUnseen && r.macro() != nil {
			r.isInBzlmod = true
		}
		if !r.isInBzlmod || r.outermost == nil {
			continue
		}
		if page := im.pageThatCalls(r.outermost); page != "" {
			return &note{r.pos(), name, page + " has other projects call " + macroName(r.outermost) +
				"(), which an extension calls too; give the extension a macro of its own"}
		}
	}
	return nil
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
	r := &repository{statement: s}
	isReached := false
	for _, call := range im.bazel.calls {
		if !slices.Contains(framesOf(call), p.Pos) {
			continue
		}
		if stareval.Text(call.Attrs["name"]) != p.Name || call.Rule != p.Form {
			return "the same statement also leads to the " + call.Rule + " at " + call.Pos.String() + "; part them"
		}
		if why := im.addWay(move, r, call, p); why != "" {
			return why
		}
		isReached = true
	}
	if !isReached {
		return "lockstep cannot tell which call declares it; keep the pin"
	}
	move.declarations = append(move.declarations, r)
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
func (im *importer) addWay(move *bazelMove, r *repository, call stareval.Call, p *pins.Pin) string {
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
	case entry == im.workspaceFile():
		r.starts = append(r.starts, outermost)
		r.outermost = cmp.Or(r.outermost, macro)
		move.seesMore = move.seesMore || im.Workspace.First(".", "WORKSPACE.bzlmod") == ""
	case entry == "WORKSPACE.bzlmod":
		r.isInBzlmod = true
		move.seesMore = true
	case strings.HasSuffix(entry, "MODULE.bazel") || im.bazel.isExtension(entry):
		r.isInBzlmod = true
	case macro == nil:
		return "Bazel does not read this file of the project; remove it if it is unused"
	}
	return ""
}

func macroName(s *statement) string { return s.expr.(*build.DefStmt).Name }

// workspaceFile returns the root file that lockstep_deps() is called from, or "".
func (im *importer) workspaceFile() string {
	return im.Workspace.WorkspaceFile()
}
