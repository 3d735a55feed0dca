package pins

import (
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

const bazelUsesFolder = "Bazel takes its files from the folder of the checkout; " +
	"have it use a git_repository or a git_override, or keep the pin"

// readLocalPath gives a Bazel declaration the source of the checkout that its path is in. It reports
// whether there is one.
func (s *scanner) readLocalPath(d *Declaration, a attributes) bool {
	// An unknown start is the workspace's own folder.
	name := path.Clean(strings.TrimPrefix(partial.Blank(a.text("path")), partial.Mark+"/"))
	c := s.checkouts.around(name)
	if c != nil {
		d.setRepository(c.Source, c.URLs[0], c.ref)
		d.Checkout = c.Checkout
		d.Stays = bazelUsesFolder
	}
	return c != nil
}

// scanLabels adds a pin for each checkout that a BUILD file takes sources or targets from,
// unless Bazel has a pin of its upstream already.
func (s *scanner) scanLabels(buildFiles []string) {
	isPinned := map[string]bool{}
	for _, p := range s.Pins {
		if p.System == Bazel {
			isPinned[p.Project] = true
			isPinned[p.Checkout] = true
		}
	}
	delete(isPinned, "")
	for _, file := range buildFiles {
		s.checkouts.findLabels(s.ws, file, func(c *checkout, pos resolver.Position) {
			if isPinned[c.Checkout] {
				return
			}
			isPinned[c.Checkout] = true
			if p := s.identify(c.Declaration); !isPinned[p.Project] {
				p.System = Bazel
				p.Form = "label"
				p.Stays = bazelUsesFolder
				p.Pos = pos
				s.Pins = append(s.Pins, p)
			}
		})
	}
}

// sourceAttributes are those through which a rule compiles or links files.
var sourceAttributes = []string{"srcs", "hdrs", "textual_hdrs", "deps", "implementation_deps", "actual"}

// findLabels calls found for each label in a BUILD file's sourceAttributes that is inside a checkout.
func (all checkouts) findLabels(ws *workspace.Workspace, file string, found func(*checkout, resolver.Position)) {
	text := input.Optional(ws.FS, file)
	if !all.mayBeNamedIn(string(text)) {
		return
	}
	parsed := starlark.Parse(file, text, new(resolver.Diagnostics)) // A broken file is for Bazel to report.
	if parsed == nil {
		return
	}
	build.Walk(parsed.File, func(expr build.Expr, stack []build.Expr) {
		label, ok := expr.(*build.StringExpr)
		if !ok || strings.HasPrefix(label.Value, "@") || !isSource(stack) {
			return
		}
		if c := all.around(folderOf(label.Value, path.Dir(file))); c != nil {
			found(c, parsed.Pos(label))
		}
	})
}

// folderOf returns the folder of the file or the target that a label names, as read in the package dir.
func folderOf(label, dir string) string {
	target := strings.TrimPrefix(label, ":")
	if absolute, ok := strings.CutPrefix(label, "//"); ok {
		dir, target, _ = strings.Cut(absolute, ":")
	}
	return path.Join(dir, path.Dir(target))
}

// mayBeNamedIn reports whether a text has the last part of any checkout's folder. That saves parsing most files.
func (all checkouts) mayBeNamedIn(text string) bool {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(`/:"'`, r) }) {
		if all.byName[word] != nil {
			return true
		}
	}
	return false
}

// isSource reports whether an expression, given those around it, is in one of the sourceAttributes and not excluded.
func isSource(stack []build.Expr) bool {
	inSource := false
	for _, outer := range stack {
		if assignment, ok := outer.(*build.AssignExpr); ok {
			name := identifier(assignment.LHS)
			inSource = inSource || slices.Contains(sourceAttributes, name)
			inSource = inSource && name != "exclude"
		}
	}
	return inSource
}
