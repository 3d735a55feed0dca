package pins

import (
	"path"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// gclientFile is where Chromium's tool, and the scripts that imitate it, list the repositories to check out.
const gclientFile = "DEPS"

// gclientVariables are the texts in the "vars" of a DEPS file.
type gclientVariables map[string]string

// readGclient returns a declaration for each git repository in the root's DEPS file.
func (s *scanner) readGclient() []Declaration {
	text := input.Optional(s.ws.FS, gclientFile)
	if !strings.Contains(string(text), "deps") {
		return nil
	}
	var problems resolver.Diagnostics
	file := starlark.Parse(gclientFile, text, &problems)
	if file == nil {
		gap := partial.Gap{Pos: problems[0].Pos, Kind: partial.SyntaxError, Message: problems[0].Message}
		s.addGaps([]partial.Gap{gap}, map[string]string{gclientFile: string(text)})
		return nil
	}
	globals := map[string]build.Expr{}
	for _, statement := range file.Stmt {
		if assignment, ok := statement.(*build.AssignExpr); ok {
			globals[identifier(assignment.LHS)] = assignment.RHS
		}
	}
	variables := gclientVariables{}
	for _, pair := range pairsOf(globals["vars"]) {
		variables[variables.eval(pair.Key)] = variables.eval(pair.Value)
	}
	var found []Declaration
	for _, pair := range pairsOf(globals["deps"]) {
		d, ok := variables.declaration(pair)
		if !ok {
			continue
		}
		d.Pos = file.Pos(pair)
		found = append(found, d)
		// Unless the paths are relative, gclient takes their first part for the project's own folder.
		_, rest, _ := strings.Cut(d.Checkout, "/")
		if identifier(globals["use_relative_paths"]) != "True" && strings.Contains(rest, "/") {
			d.Checkout = rest
			found = append(found, d)
		}
	}
	return found
}

// declaration reads one entry of "deps", and reports whether it is a git repository.
func (v gclientVariables) declaration(entry *build.KeyValueExpr) (Declaration, bool) {
	source := entry.Value
	for _, pair := range pairsOf(source) {
		if v.eval(pair.Key) == "url" {
			source = pair.Value
		}
	}
	folder := path.Clean(v.eval(entry.Key))
	if _, isPackage := source.(*build.DictExpr); isPackage || identifier(source) == "None" || folder == "." {
		return Declaration{}, false
	}
	remote := v.eval(source)
	ref := "HEAD"
	// An "@" before the last colon belongs to a user's name.
	if at := strings.LastIndex(remote, "@"); at > strings.LastIndex(remote, ":") {
		ref = remote[at+1:]
		remote = remote[:at]
	}
	d := Declaration{System: CMake, Form: "DEPS entry", Name: path.Base(strings.TrimSuffix(folder, "/src"))}
	d.Checkout = folder
	d.Stays = "other builds may need its folder; keep the pin, or take it out of DEPS and use `lockstep add`"
	d.setRepository(Clone, remote, parseRef(ref))
	return d, true
}

// eval returns the text of an expression: strings, in which {NAME} is a variable, Var(NAME), and sums of them.
func (v gclientVariables) eval(expr build.Expr) string {
	switch x := expr.(type) {
	case *build.StringExpr:
		return replaceFields(x.Value, v.lookup)
	case *build.ParenExpr:
		return v.eval(x.X)
	case *build.BinaryExpr:
		if x.Op == "+" {
			return partial.Bound(v.eval(x.X) + v.eval(x.Y))
		}
	case *build.CallExpr:
		if len(x.List) == 1 && identifier(x.X) == "Var" {
			return v.lookup(v.eval(x.List[0]))
		} else if len(x.List) == 1 && identifier(x.X) == "Str" {
			return v.eval(x.List[0])
		}
	}
	return partial.Hole("an expression")
}

// maxGclientValue is far longer than any URL. It keeps variables that are made of each other small.
const maxGclientValue = 1 << 10

func (v gclientVariables) lookup(name string) string {
	if text, found := v[name]; found && len(text) <= maxGclientValue {
		return text
	}
	return partial.Hole("Var(" + name + ")")
}

// replaceFields replaces each {NAME} in a text.
func replaceFields(text string, value func(name string) string) string {
	var parts []string
	for {
		before, rest, _ := strings.Cut(text, "{")
		name, after, found := strings.Cut(rest, "}")
		if !found {
			return partial.Join(append(parts, text), "")
		}
		parts = append(parts, before, value(name))
		text = after
	}
}

// identifier returns the name that an expression is, or "".
func identifier(expr build.Expr) string {
	if x, ok := expr.(*build.Ident); ok {
		return x.Name
	}
	return ""
}

// pairsOf returns the entries of a dict, and none for any other expression.
func pairsOf(expr build.Expr) []*build.KeyValueExpr {
	if x, ok := expr.(*build.DictExpr); ok {
		return x.List
	}
	return nil
}
