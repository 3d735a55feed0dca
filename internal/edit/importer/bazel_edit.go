package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// A bazelEditor makes the moves of several entries, which may share statements and files.
// It only clears the way. Package wiring then adds lockstep's own lines.
type bazelEditor struct {
	*importer
	drafts drafts
	// gone holds the statements, the items and the loaded symbols that are deleted.
	gone map[build.Expr]bool
	// rewritten holds the statements in whose place something else comes.
	rewritten map[build.Expr]bool
	// files are those that are edited, each with the packages' macros that it comes to call.
	files map[*bazelFile][]macroCall
}

// A macroCall is a call of a package's own macro, in place of a statement or before it.
type macroCall struct {
	*statement
	macro string
}

// editBazel drafts the entries' moves, and notes what is left to do.
func (im *importer) editBazel(entries []*entry, all drafts) {
	ed := bazelEditor{
		importer:  im,
		drafts:    all,
		gone:      map[build.Expr]bool{},
		rewritten: map[build.Expr]bool{},
		files:     map[*bazelFile][]macroCall{},
	}
	var items []item
	for _, e := range entries {
		if e.bazelMove != nil {
			ed.add(e)
			items = append(items, e.bazelMove.items...)
		}
	}
	for _, it := range items {
		ed.gone[it.list[it.at]] = true
		ed.touch(it.file)
	}
	for _, it := range items {
		stays := func(arg build.Expr) bool { return !ed.gone[arg] }
		if it.rule() != nil && !slices.ContainsFunc(it.list[1:], stays) {
			ed.gone[it.expr] = true // It is a use_repo that imports nothing.
		} else {
			ed.removeItem(it.file, it.list, it.at)
		}
	}
	for file, calls := range ed.files {
		ed.callMacros(file, calls)
		ed.dropUnused(file)
		ed.removeStatements(file)
	}
}

func (ed *bazelEditor) draftOf(file *bazelFile) *draft {
	return ed.drafts.of(file.Path, string(file.Text), file.Encoding)
}

// add records an entry's declarations, and hands its override to lockstep.
func (ed *bazelEditor) add(e *entry) {
	move := e.bazelMove
	for _, r := range move.declarations {
		ed.addRepository(e, r)
	}
	if s := move.override; s != nil {
		d := ed.draftOf(s.file)
		at := spanOf(s.expr).Start
		d.insert(at, d.above(at, append(commentsIn(s.expr), output.PinMark)))
		ed.rewritten[s.expr] = true
		ed.touch(s.file)
	}
	if e.keepsVersion {
		d := ed.draftOf(move.dep.file)
		const keep = "# keep: the version that users of this module get"
		if whole := spanOf(move.dep.expr); strings.TrimSpace(d.text[whole.End:d.nextLine(whole.End)]) == "" {
			d.insert(whole.End, "  "+keep)
		} else {
			d.insert(whole.Start, d.above(whole.Start, []string{keep}))
		}
	}
}

func (ed *bazelEditor) touch(file *bazelFile, calls ...macroCall) {
	ed.files[file] = append(ed.files[file], calls...)
}

// addRepository records what becomes of one declaration.
func (ed *bazelEditor) addRepository(e *entry, r *repository) {
	macro := emit.PackageMacro(e.repo)
	if r.callsMacro() {
		ed.rewritten[r.expr] = true
		ed.touch(r.file, macroCall{r.statement, macro})
		return
	}
	ed.gone[r.expr] = true
	ed.touch(r.file)
	for _, start := range r.earlyStarts() {
		ed.touch(start.file, macroCall{start, macro})
	}
	if r.outermost != nil {
		e.toDo = append(e.toDo, note{pos: r.outermost.pos(), text: fmt.Sprintf(
			"if other projects call %s(), tell them to call %s() from %s before it",
			macroName(r.outermost), emit.DepsMacro, workspace.Label(ed.Settings.Out, emit.DepsFile))})
	}
}

// callMacros drafts a file's calls of the packages' macros, and the load for them.
func (ed *bazelEditor) callMacros(file *bazelFile, calls []macroCall) {
	if len(calls) == 0 {
		return
	}
	d := ed.draftOf(file)
	first := slices.MinFunc(calls, func(a, b macroCall) int { return cmp.Compare(a.pos().Line, b.pos().Line) })
	var symbols []string
	for _, call := range calls {
		symbols = append(symbols, starlark.Quote(call.macro))
	}
	slices.Sort(symbols)
	ed.load(first.statement, strings.Join(slices.Compact(symbols), ", "))
	for _, call := range calls {
		if whole := spanOf(call.expr); ed.rewritten[call.expr] {
			d.replace(whole, d.above(whole.Start, commentsIn(call.expr))+call.macro+"()")
		} else {
			d.insertParagraph(whole.Start, call.macro+"()")
		}
	}
}

// load makes a file load some symbols from deps.bzl before a statement. Only a WORKSPACE may load among its calls.
func (ed *bazelEditor) load(before *statement, symbols string) {
	d := ed.draftOf(before.file)
	label := workspace.Label(ed.Settings.Out, emit.DepsFile)
	text := fmt.Sprintf("load(%s, %s)", starlark.Quote(label), symbols)
	var last *build.LoadStmt
	for _, s := range before.file.statements[:slices.Index(before.file.statements, before)] {
		if load, isLoad := s.expr.(*build.LoadStmt); isLoad && load.Module.Value == label {
			d.insert(spanOf(load.Module).End, ", "+symbols)
			return
		} else if isLoad {
			last = load
		}
	}
	if last != nil && before.parent != nil {
		d.insert(d.nextLine(spanOf(last).End), text+"\n")
		return
	}
	for before.parent != nil {
		before = before.parent
	}
	d.insertParagraph(spanOf(before.expr).Start, text)
}

// removeItem deletes one of a list's items, with its comma.
func (ed *bazelEditor) removeItem(file *bazelFile, list []build.Expr, at int) {
	d := ed.draftOf(file)
	s := spanOf(list[at])
	stays := func(other build.Expr) bool { return !ed.gone[other] }
	switch {
	case d.startsLine(s.Start):
		d.remove(s, nil)
	case slices.ContainsFunc(list[:at], stays):
		d.replace(span{Start: spanOf(list[at-1]).End, End: s.End}, "")
	default:
		d.replace(span{Start: s.Start, End: len(d.text) - len(strings.TrimLeft(d.text[s.End:], ", "))}, "")
	}
}

// dropUnused adds to gone what only served the deleted statements: tests, variables and loaded symbols.
func (ed *bazelEditor) dropUnused(file *bazelFile) {
	for count := -1; count != len(ed.gone); {
		count = len(ed.gone)
		wasUsed, isUsed := ed.usedNames(file)
		isDead := func(name string) bool { return wasUsed[name] && !isUsed[name] }
		for _, s := range file.statements {
			name, value := s.assigns()
			isExported := s.parent == nil && strings.HasSuffix(file.Path, ".bzl") && !strings.HasPrefix(name, "_")
			isDeadVariable := isDead(name) && isPure(value)
			if isDeadVariable && isExported {
				isDeadVariable = !ed.isInOtherStarlark(name, file.Path)
			}
			_, isTest := s.expr.(*build.IfStmt)
			isEmptyTest := isTest && ed.isEmptied(s)
			if isDeadVariable || isEmptyTest {
				ed.gone[s.expr] = true
			}
			if load, isLoad := s.expr.(*build.LoadStmt); isLoad {
				ed.dropSymbols(load, isDead)
			}
		}
	}
}

func (ed *bazelEditor) dropSymbols(load *build.LoadStmt, isDead func(string) bool) {
	count := 0
	for _, symbol := range load.To {
		if isDead(symbol.Name) {
			ed.gone[symbol] = true
			count++
		}
	}
	if count > 0 && count == len(load.To) {
		ed.gone[load] = true
	}
}

// isPure reports whether evaluating an expression does nothing but give its value.
func isPure(value build.Expr) bool {
	pure := []string{"use_repo_rule", "use_extension", "Label", "str"}
	return value != nil && !holds(value, func(expr build.Expr) bool {
		call, isCall := expr.(*build.CallExpr)
		return isCall && identName(call.X) != "" && !slices.Contains(pure, identName(call.X))
	})
}

// usedNames returns the identifiers that the deleted code of a file reads, and those that the rest does.
func (ed *bazelEditor) usedNames(file *bazelFile) (wasUsed, isUsed map[string]bool) {
	wasUsed = map[string]bool{}
	isUsed = map[string]bool{}
	isGone := func(expr build.Expr) bool { return ed.gone[expr] || ed.rewritten[expr] }
	for _, top := range file.Stmt {
		if _, isLoad := top.(*build.LoadStmt); isLoad {
			continue
		}
		build.Walk(top, func(expr build.Expr, stack []build.Expr) {
			if len(stack) > 0 {
				if assignment, ok := stack[len(stack)-1].(*build.AssignExpr); ok && assignment.LHS == expr {
					return
				}
			}
			if name := identName(expr); name != "" && slices.ContainsFunc(stack, isGone) {
				wasUsed[name] = true
			} else if name != "" {
				isUsed[name] = true
			}
		})
	}
	return wasUsed, isUsed
}

// isEmptied reports whether all the statements of a block are deleted.
func (ed *bazelEditor) isEmptied(block *statement) bool {
	return !slices.ContainsFunc(block.file.statements, func(s *statement) bool {
		return s.parent == block && !ed.gone[s.expr]
	})
}

// removeStatements drafts the deletions of a file. A function that is left with no statement gets a pass.
func (ed *bazelEditor) removeStatements(file *bazelFile) {
	d := ed.draftOf(file)
	filled := map[*statement]bool{}
	for _, s := range file.statements {
		load, isLoad := s.expr.(*build.LoadStmt)
		whole := spanOf(s.expr)
		switch {
		case isLoad && !ed.gone[load]:
			ed.removeSymbols(file, load)
		case !ed.gone[s.expr]:
		case s.parent != nil && ed.gone[s.parent.expr]:
		case s.parent != nil && ed.isEmptied(s.parent) && !filled[s.parent]:
			filled[s.parent] = true
			d.replace(whole, d.above(whole.Start, commentsIn(s.expr))+"pass")
		default:
			d.remove(whole, commentsIn(s.expr))
		}
	}
}

// removeSymbols deletes those of a load that are gone.
func (ed *bazelEditor) removeSymbols(file *bazelFile, load *build.LoadStmt) {
	d := ed.draftOf(file)
	previousEnd := spanOf(load.Module).End
	for i, symbol := range load.To {
		// The position of a symbol is inside its quotes.
		s := span{Start: symbol.NamePos.Byte, End: load.From[i].NamePos.Byte + len(load.From[i].Name) + 1}
		if symbol.NamePos == load.From[i].NamePos {
			s.Start--
		}
		if ed.gone[symbol] && d.startsLine(s.Start) {
			d.remove(s, nil)
		} else if ed.gone[symbol] {
			d.replace(span{Start: previousEnd, End: s.End}, "")
		}
		previousEnd = s.End
	}
}
