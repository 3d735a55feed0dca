package wiring

import (
	"bytes"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// setAttribute gives a call's attribute a value, which is Starlark text. The call's layout and comments stay.
// It must have an argument already. An attribute with "# keep" is left as it is.
func (e *editor) setAttribute(rule *build.Rule, name, value string) {
	if attribute := rule.AttrDefn(name); attribute != nil {
		if !starlark.IsKept(attribute) {
			e.replace(attribute.RHS, value)
		}
		return
	}
	previous := rule.Call.List[0]
	for _, arg := range rule.Call.List {
		if assignment, ok := arg.(*build.AssignExpr); ok && comesBefore(identName(assignment.LHS), name) {
			previous = arg
		}
	}
	start, end := previous.Span()
	if indentation, alone := e.standsAlone(previous); alone {
		e.insertAfter(previous, string(e.Text[start.Byte-indentation:start.Byte])+name+" = "+value+",")
	} else {
		e.replaceSpan(end.Byte, end.Byte, ", "+name+" = "+value)
	}
}

// comesBefore reports whether buildifier puts one attribute of a bazel_dep before another.
func comesBefore(a, b string) bool {
	if b == "version" {
		return a == "name"
	}
	return a == "name" || a == "version" || a < b
}

// removeAttribute deletes an attribute of a call, unless it has "# keep". Comments stay.
func (e *editor) removeAttribute(rule *build.Rule, name string) {
	attribute := rule.AttrDefn(name)
	if attribute == nil || starlark.IsKept(attribute) {
		return
	}
	start, end := attribute.Span()
	if i := slices.Index(rule.Call.List, build.Expr(attribute)); i > 0 {
		if _, previousEnd := rule.Call.List[i-1].Span(); previousEnd.Line == start.Line {
			e.replaceSpan(previousEnd.Byte, end.Byte, "")
			return
		}
	}
	rest := bytes.TrimLeft(e.Text[end.Byte:], " \t,")
	from := start.Byte
	if before := bytes.TrimRight(e.Text[:from], " \t"); endsLine(rest) && bytes.HasSuffix(before, []byte("\n")) {
		from = len(bytes.TrimSuffix(before[:len(before)-1], []byte("\r")))
	}
	e.replaceSpan(from, len(e.Text)-len(rest), "")
}

// standsAlone reports whether an argument shares its line only with its comma and a comment.
// It also returns how many bytes the line is indented by.
func (e *editor) standsAlone(arg build.Expr) (indentation int, alone bool) {
	start, end := arg.Span()
	before := bytes.TrimRight(e.Text[:start.Byte], " \t")
	rest, hasComma := bytes.CutPrefix(e.Text[end.Byte:], []byte(","))
	rest = bytes.TrimLeft(rest, " \t")
	isLast := endsLine(rest) || bytes.HasPrefix(rest, []byte("#"))
	return start.Byte - len(before), bytes.HasSuffix(before, []byte("\n")) && hasComma && isLast
}

func endsLine(rest []byte) bool { return len(rest) == 0 || rest[0] == '\r' || rest[0] == '\n' }
