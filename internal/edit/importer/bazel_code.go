package importer

import (
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// bazelCode is the project's Starlark files, as statements with their places, and the calls that evaluation has found.
type bazelCode struct {
	ws    *workspace.Workspace
	calls []stareval.Call
	// files holds those that have been asked for. One that cannot be parsed is nil.
	files map[string]*bazelFile
	// modules are MODULE.bazel and the files that it includes.
	modules []*bazelFile
}

type bazelFile struct {
	*starlark.File
	// statements are all of them, at any depth, in the order of the text.
	statements []*statement
}

// A statement is one of a file, a function or a block.
type statement struct {
	expr build.Expr
	file *bazelFile
	// parent is the def, the if or the for around it, or nil.
	parent *statement
}

func readBazel(ws *workspace.Workspace, calls []stareval.Call) *bazelCode {
	code := &bazelCode{ws: ws, calls: calls, files: map[string]*bazelFile{}}
	for _, file := range ws.ModuleFiles(new(resolver.Diagnostics)) { // The scan reports the faults.
		code.modules = append(code.modules, code.file(file.Path))
	}
	return code
}

// file returns a parsed file, or nil.
func (code *bazelCode) file(name string) *bazelFile {
	if file, isRead := code.files[name]; isRead {
		return file
	}
	code.files[name] = nil
	if parsed := starlark.Load(code.ws.FS, name, new(resolver.Diagnostics)); parsed != nil {
		code.files[name] = &bazelFile{File: parsed}
		code.files[name].add(parsed.Stmt, nil)
	}
	return code.files[name]
}

func (file *bazelFile) add(body []build.Expr, parent *statement) {
	for _, expr := range body {
		if _, isComment := expr.(*build.CommentBlock); isComment {
			continue
		}
		s := &statement{expr: expr, file: file, parent: parent}
		file.statements = append(file.statements, s)
		switch block := expr.(type) {
		case *build.DefStmt:
			file.add(block.Body, s)
		case *build.IfStmt:
			file.add(slices.Concat(block.True, block.False), s)
		case *build.ForStmt:
			file.add(block.Body, s)
		}
	}
}

// at returns the only statement that starts on a line, or nil.
func (code *bazelCode) at(pos resolver.Position) *statement {
	var found []*statement
	if file := code.file(pos.File); file != nil {
		found = slices.DeleteFunc(slices.Clone(file.statements), func(s *statement) bool { return s.pos() != pos })
	}
	if len(found) != 1 {
		return nil
	}
	return found[0]
}

// inModule returns the statements of the module's files that are calls, and that a test chooses.
func (code *bazelCode) inModule(chooses func(*build.Rule) bool) []*statement {
	var found []*statement
	for _, file := range code.modules {
		for _, s := range file.statements {
			if rule := s.rule(); rule != nil && chooses(rule) {
				found = append(found, s)
			}
		}
	}
	return found
}

func (s *statement) pos() resolver.Position { return s.file.Pos(s.expr) }

// rule returns the call that the statement is, or nil.
func (s *statement) rule() *build.Rule {
	if call, isCall := s.expr.(*build.CallExpr); isCall {
		return build.NewRule(call)
	}
	return nil
}

// assigns returns the variable that the statement sets, and its value. The name is "" for any other statement.
func (s *statement) assigns() (string, build.Expr) {
	if assignment, ok := s.expr.(*build.AssignExpr); ok && assignment.Op == "=" {
		return identName(assignment.LHS), assignment.RHS
	}
	return "", nil
}

// assigned returns the call whose result a file gives to a variable, or nil.
func (file *bazelFile) assigned(variable string) *build.Rule {
	for _, s := range file.statements {
		name, value := s.assigns()
		if call, isCall := value.(*build.CallExpr); isCall && name == variable {
			return build.NewRule(call)
		}
	}
	return nil
}

// identName returns "" for an expression that is not an identifier.
func identName(expr build.Expr) string {
	if ident, ok := expr.(*build.Ident); ok {
		return ident.Name
	}
	return ""
}

func isString(expr build.Expr, value string) bool {
	text, ok := expr.(*build.StringExpr)
	return ok && text.Value == value
}

// holds reports whether an expression, or one inside it, passes a test.
func holds(expr build.Expr, test func(build.Expr) bool) bool {
	found := false
	build.Walk(expr, func(inner build.Expr, _ []build.Expr) { found = found || test(inner) })
	return found
}

func spanOf(expr build.Expr) span {
	start, end := expr.Span()
	return span{Start: start.Byte, End: end.Byte}
}

// commentsIn returns the comments inside an expression's span, in order.
func commentsIn(expr build.Expr) []string {
	var all []build.Comment
	build.Walk(expr, func(inner build.Expr, _ []build.Expr) {
		lists := []*build.Comments{inner.Comment()}
		switch inner := inner.(type) {
		case *build.CallExpr:
			lists = append(lists, &inner.End.Comments)
		case *build.ListExpr:
			lists = append(lists, &inner.End.Comments)
		case *build.DictExpr:
			lists = append(lists, &inner.End.Comments)
		}
		for _, comments := range lists {
			all = slices.Concat(all, comments.Before, comments.Suffix, comments.After)
		}
	})
	slices.SortFunc(all, func(a, b build.Comment) int { return a.Start.Byte - b.Start.Byte })
	var texts []string
	for _, comment := range slices.Compact(all) {
		if whole := spanOf(expr); whole.Start <= comment.Start.Byte && comment.Start.Byte < whole.End {
			texts = append(texts, strings.TrimSpace(comment.Token))
		}
	}
	return texts
}

// framesOf returns the place of a call, and then those of the calls of the macros around it.
func framesOf(call stareval.Call) []resolver.Position {
	frames := []resolver.Position{call.Pos}
	for _, caller := range call.Callers {
		frames = append(frames, caller.Pos)
	}
	if call.Entry.Line > 0 {
		return frames[:max(1, len(frames)-1)] // Nothing calls the outermost macro, so its call is not a real one.
	}
	return frames
}
