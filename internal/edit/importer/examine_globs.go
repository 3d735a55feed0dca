package importer

// This file tells whether a BUILD file of the user's means the same once lockstep has removed the tree's own.
// Each of those makes its folder a package, which no glob from the root enters.

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A subpackage is a folder below a tree's root that has a BUILD file.
type subpackage struct {
	dir, buildFile string
	// files and folders are what it hides from a glob, as paths from the root.
	files, folders []string
}

// subpackagesOf returns a tree's outermost subpackages. Like a glob, it follows links.
func subpackagesOf(tree fs.FS) []*subpackage {
	const maxLinks = 2 // Links may lead in a circle.
	var found []*subpackage
	var walk func(dir string, in *subpackage, links int)
	walk = func(dir string, in *subpackage, links int) {
		items, _ := fs.ReadDir(tree, dir) // The tree has just been written.
		if i := slices.IndexFunc(items, isBuildFile); i >= 0 && in == nil && dir != "." {
			in = &subpackage{dir: dir, buildFile: path.Join(dir, items[i].Name())}
			found = append(found, in)
		}
		if in != nil {
			in.folders = append(in.folders, dir)
		}
		for _, item := range items {
			name := path.Join(dir, item.Name())
			switch {
			case item.IsDir():
				walk(name, in, links)
			case item.Type() == fs.ModeSymlink && links < maxLinks && isFolder(tree, name):
				walk(name, in, links+1)
			case in != nil && !isBuildFile(item):
				in.files = append(in.files, name)
			}
		}
	}
	walk(".", nil, 0)
	return found
}

func isBuildFile(item fs.DirEntry) bool {
	return !item.IsDir() && slices.Contains(workspace.BuildFileNames, item.Name())
}

func isFolder(tree fs.FS, name string) bool {
	info, err := fs.Stat(tree, name)
	return err == nil && info.IsDir()
}

// changeWithoutSubpackages says how the text of a root BUILD file may work otherwise without a tree's own BUILD
// files, or returns "". byHand is the command that lists the edits, for what only the user can judge.
func changeWithoutSubpackages(text []byte, tree fs.FS, byHand string) string {
	subpackages := subpackagesOf(tree)
	if len(subpackages) == 0 {
		return ""
	}
	removes := func(s *subpackage) string {
		return "lockstep removes its " + s.buildFile + " for a BUILD file of yours, "
	}
	unseen := func(what string) string {
		return removes(subpackages[0]) + "and cannot tell whether " + what + " would then take more files; if not, `" +
			byHand + "` writes its entry and lists the edits"
	}
	file := starlark.Parse("BUILD", text, new(resolver.Diagnostics))
	if file == nil || len(text) == 0 {
		return unseen("that file, which it cannot read,")
	}
	code := readGlobs(file.File)
	for _, s := range subpackages {
		if label := code.labelIn(s.dir); label != "" {
			return removes(s) + "which names " + label + "; put what it needs of that package in your file"
		}
		for _, g := range code.globs {
			if name := g.firstMatch(s); name != "" {
				return removes(s) + fmt.Sprintf(`so the glob on line %d of that %s take %s; add "%s/**" to its exclude`,
					g.line, g.verb, name, s.dir)
			}
		}
	}
	if code.opaque != "" {
		return unseen(code.opaque)
	}
	return ""
}

// A glob is one call of that function. What is not known of it is filled in so that it matches the most.
type glob struct {
	line             int
	include, exclude []string
	takesFolders     bool
	// verb is "would", or "may" if a pattern is not known.
	verb string
}

// firstMatch returns a path in a subpackage that the glob matches, or "".
func (g glob) firstMatch(s *subpackage) string {
	names := s.files
	if g.takesFolders {
		names = slices.Concat(names, s.folders)
	}
	for _, name := range names {
		matches := func(pattern string) bool { return doublestar.MatchUnvalidated(plainInBazel.Replace(pattern), name) }
		if slices.ContainsFunc(g.include, matches) && !slices.ContainsFunc(g.exclude, matches) {
			return name
		}
	}
	return ""
}

// plainInBazel escapes the characters that are special only to doublestar.
var plainInBazel = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", `\{`, "}", `\}`)

// globlessRules are the repositories whose rules and macros take only the files that they are given.
var globlessRules = []string{"@rules_cc", "@rules_license", "@bazel_skylib", "@bazel_tools"}

// globCode is what a BUILD file says of its tree's folders.
type globCode struct {
	globs []glob
	// texts are all its strings.
	texts []string
	// opaque names the first thing that may glob in a way that cannot be seen, or is "".
	opaque string
	// values has what each variable is set to, or nil if that is not one expression.
	values map[string]build.Expr
	// changesLists reports that some list grows after it is made, and so under any of its names.
	changesLists bool
}

func readGlobs(file *build.File) *globCode {
	code := &globCode{values: map[string]build.Expr{}}
	build.Walk(file, code.noteNames)
	build.Walk(file, func(expr build.Expr, stack []build.Expr) {
		switch expr := expr.(type) {
		case *build.StringExpr:
			code.texts = append(code.texts, expr.Value)
		case *build.CallExpr:
			code.addCall(expr)
		case *build.Ident:
			call, isInCall := stack[len(stack)-1].(*build.CallExpr)
			isCalled := isInCall && call.X == expr
			if expr.Name == "glob" && !isCalled {
				code.opaque = cmp.Or(code.opaque, "another name for glob")
			}
		}
	})
	return code
}

// noteNames records the names that an expression sets.
func (code *globCode) noteNames(expr build.Expr, stack []build.Expr) {
	forget := func(expr build.Expr, _ []build.Expr) {
		if name, ok := expr.(*build.Ident); ok {
			code.values[name.Name] = nil
		}
	}
	switch expr := expr.(type) {
	case *build.LoadStmt:
		if repo, _, _ := strings.Cut(expr.Module.Value, "//"); !slices.Contains(globlessRules, repo) {
			for _, name := range expr.To {
				forget(name, nil)
			}
		}
	case *build.ForClause:
		build.Walk(expr.Vars, forget)
	case *build.DotExpr:
		code.changesLists = code.changesLists || slices.Contains([]string{"append", "extend", "insert"}, expr.Name)
	case *build.AssignExpr:
		if _, isArgument := stack[len(stack)-1].(*build.CallExpr); isArgument {
			return
		}
		name, isName := expr.LHS.(*build.Ident)
		if !isName || expr.Op != "=" {
			code.changesLists = true
		} else if _, isSet := code.values[name.Name]; !isSet {
			code.values[name.Name] = expr.RHS
			return
		}
		build.Walk(expr.LHS, forget)
	}
}

// addCall records a call of glob, or of something that may call it.
func (code *globCode) addCall(call *build.CallExpr) {
	callee := call.X
	// The methods of strings, lists and dictionaries are told from a struct's macros by their names.
	methods := strings.Fields("append extend insert format replace split join items keys values get upper lower " +
		"startswith endswith")
	if dot, ok := callee.(*build.DotExpr); ok && !slices.Contains(methods, dot.Name) {
		callee = dot.X
	}
	name, isName := callee.(*build.Ident)
	if !isName {
		return
	}
	if _, isUsers := code.values[name.Name]; isUsers || name.Name == "subpackages" {
		code.opaque = cmp.Or(code.opaque, "its call of "+build.FormatString(call.X)+"()")
	} else if name.Name == "glob" {
		code.addGlob(call)
	}
}

func (code *globCode) addGlob(call *build.CallExpr) {
	g := glob{line: call.ListStart.Line, verb: "would"}
	parameters := []string{"include", "exclude", "exclude_directories", "allow_empty"}
	for i, value := range call.List {
		parameter := parameters[min(i, len(parameters)-1)]
		if named, ok := value.(*build.AssignExpr); ok {
			parameter = build.FormatString(named.LHS)
			value = named.RHS
		}
		patterns, isKnown := code.patterns(value, 0)
		_, isUnpacked := value.(*build.UnaryExpr)
		switch {
		case isUnpacked:
			code.opaque = cmp.Or(code.opaque, fmt.Sprintf("the glob on line %d", g.line))
		case parameter == "include" && isKnown:
			g.include = patterns
		case parameter == "include":
			g.include = []string{"**"}
			g.verb = "may"
		case parameter == "exclude":
			g.exclude = patterns
		case parameter == "exclude_directories":
			g.takesFolders = build.FormatString(value) != "1"
		}
	}
	code.globs = append(code.globs, g)
}

// patterns returns the strings that a list is known to have, and reports whether those are all.
func (code *globCode) patterns(expr build.Expr, depth int) (known []string, isWhole bool) {
	const maxDepth = 8 // Variables may be set to one another.
	var parts []build.Expr
	switch expr := expr.(type) {
	case *build.StringExpr:
		return []string{expr.Value}, true
	case *build.ListExpr:
		parts = expr.List
	case *build.Ident:
		if code.changesLists || depth == maxDepth {
			return nil, false
		}
		return code.patterns(code.values[expr.Name], depth+1)
	case *build.BinaryExpr:
		if expr.Op != "+" || !code.isList(expr) {
			return nil, false
		}
		parts = []build.Expr{expr.X, expr.Y}
	default:
		return nil, false
	}
	isWhole = true
	for _, part := range parts {
		patterns, isKnown := code.patterns(part, depth)
		known = append(known, patterns...)
		isWhole = isWhole && isKnown
	}
	return known, isWhole
}

// isList reports whether an expression is plainly a list or a sum of lists, and so no sum of strings.
func (code *globCode) isList(expr build.Expr) bool {
	switch expr := expr.(type) {
	case *build.ListExpr:
		return true
	case *build.BinaryExpr:
		return expr.Op == "+" && slices.ContainsFunc([]build.Expr{expr.X, expr.Y}, code.isList)
	case *build.Ident:
		_, isList := code.values[expr.Name].(*build.ListExpr)
		return isList
	}
	return false
}

// labelIn returns a label of a package in or below a folder of the same repository, or "".
func (code *globCode) labelIn(dir string) string {
	for _, text := range code.texts {
		pkg, _, _ := strings.Cut(text, ":")
		if strings.HasPrefix(pkg+"/", "//"+dir+"/") && !strings.Contains(text, ":__") { // Visibility needs no package.
			return text
		}
	}
	return ""
}
