package setup

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/bazel-gazelle/rule"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// runnerName is the name of the target that users run, in the root package.
const runnerName = "gazelle"

// A gazelleTarget makes "bazel run //:gazelle" run the extension.
//
// A module that depends on the project loads its root package, and has none of its dev dependencies.
// So the rules are in a package of their own, and the root has only an alias.
type gazelleTarget struct {
	ws          *workspace.Workspace
	diagnostics *resolver.Diagnostics
	// defsLabel is that of the file that defines Gazelle's rules, and isDev reports that only the project can load it.
	defsLabel string
	isDev     bool
	// otherFiles are the BUILD files outside the root that must change.
	otherFiles []output.File
}

// moduleLines returns the statements that MODULE.bazel lacks, and notes how that knows Gazelle.
func (g *gazelleTarget) moduleLines(module *starlark.File, source Source) string {
	var lines string
	repo := "gazelle"
	g.isDev = true
	if dep := findDep(module, "gazelle"); dep != nil {
		repo = cmp.Or(dep.AttrString("repo_name"), repo)
		g.isDev = dep.AttrLiteral("dev_dependency") == "True"
	} else {
		lines = fmt.Sprintf("bazel_dep(name = \"gazelle\", version = %q, dev_dependency = True)\n", gazelleVersion)
	}
	g.defsLabel = "@" + repo + "//:def.bzl"
	if findDep(module, "lockstep") == nil {
		lines += source.lines(g.ws, g.diagnostics)
	}
	return lines
}

// addTo returns a text of the root BUILD file with the target.
func (g *gazelleTarget) addTo(root *starlark.File, text []byte) []byte {
	f, err := rule.LoadData(root.Path, "", withLF(text))
	if err != nil {
		return text // Opening the file has reported the fault.
	}
	named := find(f.Rules, func(r *rule.Rule) bool { return r.Name() == runnerName })
	hasExtension := bytes.Contains(text, []byte(extensionLabel))
	switch {
	case hasExtension && g.isDev:
		return g.moveOut(root, text)
	case hasExtension:
		return text
	case named != nil && named.Kind() == "alias":
		g.extendAliased(root, named.AttrString("actual"))
		return text
	case named != nil || slices.ContainsFunc(f.Rules, isGazelleRule):
		return g.extend(root, text)
	}
	dir := g.newPackage()
	if dir == "" {
		return text
	}
	g.addPackage(dir, fmt.Sprintf(ownRules, g.defsLabel, extensionLabel))
	return starlark.AppendParagraph(text, fmt.Sprintf(rootAlias, aliasLabel(dir)))
}

func isGazelleRule(r *rule.Rule) bool { return r.Kind() == "gazelle" || r.Kind() == "gazelle_binary" }

// The texts of the root's alias and of the package that it names.
const (
	rootAlias = `alias(
    name = "gazelle",
    actual = "%s",
    tags = ["manual"],
)
`
	packageComment = `# Other modules load the root package, and have no Gazelle. So the root has only an alias of this.

`
	packageVisibility = `package(default_visibility = ["//:__pkg__"])
`
	ownRules = `load(%q, "gazelle", "gazelle_binary")

` + packageVisibility + `
gazelle_binary(
    name = "gazelle_binary",
    languages = [%q],
)

gazelle(
    name = "gazelle",
    gazelle = ":gazelle_binary",
)
`
)

// newPackage returns a folder that does not exist, and that Bazel would take for a package. Else it warns.
func (g *gazelleTarget) newPackage() string {
	for _, dir := range []string{"tools/gazelle", "tools/lockstep_gazelle", "lockstep_gazelle"} {
		if _, err := fs.Stat(g.ws.FS, dir); errors.Is(err, fs.ErrNotExist) && !g.ws.IsOutside(dir) {
			return dir
		}
	}
	g.diagnostics.Warnf(resolver.Position{}, "",
		"there is no free folder for the Gazelle target; add it as lockstep's manual shows")
	return ""
}

func (g *gazelleTarget) addPackage(dir, rules string) {
	g.otherFiles = append(g.otherFiles, output.File{Path: dir + "/BUILD.bazel", Content: []byte(packageComment + rules)})
}

// aliasLabel returns the label of the runner in a package, as buildifier spells it.
func aliasLabel(dir string) string { return label.New("", dir, runnerName).String() }

// extendAliased adds the extension to the Gazelle target that the root's alias names.
func (g *gazelleTarget) extendAliased(root *starlark.File, actual string) {
	target, err := label.Parse(actual)
	file := g.ws.BuildFile(cmp.Or(target.Pkg, "."))
	if err != nil || target.Repo != "" || target.Pkg == "" || file == "" {
		g.warnOfUnknownBinary(root)
		return
	}
	f := open(g.ws, file, g.diagnostics)
	if !bytes.Contains(f.Text, []byte(extensionLabel)) {
		g.otherFiles = append(g.otherFiles, encode(f, g.extend(f, f.Text)))
	}
}

// extend adds the extension to the project's own Gazelle target, in a text of its BUILD file.
// If it changes the text, it formats it as Gazelle would.
func (g *gazelleTarget) extend(file *starlark.File, text []byte) []byte {
	f, err := rule.LoadData(file.Path, "", withLF(text))
	if err != nil {
		return text // Opening the file has reported the fault.
	}
	// The runner is the target that a user runs, and it may name a binary with languages of its own.
	runner := find(f.Rules, func(r *rule.Rule) bool { return r.Kind() == "gazelle" })
	binary := find(f.Rules, func(r *rule.Rule) bool {
		labels := []string{":" + r.Name(), workspace.Label(path.Dir(file.Path), r.Name())}
		return r.Kind() == "gazelle_binary" && runner != nil && slices.Contains(labels, runner.AttrString("gazelle"))
	})
	binaryNameIsTaken := slices.ContainsFunc(f.Rules, func(r *rule.Rule) bool { return r.Name() == "gazelle_binary" })
	switch {
	case binary != nil && binary.Attr("languages") != nil:
		binary.SetAttr("languages", withExtension(binary.Attr("languages")))
	case runner == nil || runner.Attr("gazelle") != nil || binaryNameIsTaken:
		g.warnOfUnknownBinary(file)
		return text
	default:
		addBinary(f, runner, g.defsLabel)
	}
	return withLineEndsOf(file, f.Format())
}

func (g *gazelleTarget) warnOfUnknownBinary(file *starlark.File) {
	g.diagnostics.Warnf(resolver.Position{File: file.Path}, "",
		"lockstep cannot tell which gazelle_binary the project runs; add %q to its languages", extensionLabel)
}

// withExtension adds the extension to the value of a languages attribute. It changes a literal list in place.
func withExtension(languages build.Expr) build.Expr {
	extension := &build.StringExpr{Value: extensionLabel}
	if list, ok := languages.(*build.ListExpr); ok {
		list.List = append(list.List, extension)
		list.ForceMultiLine = true
		return list
	}
	return &build.BinaryExpr{X: languages, Op: "+", Y: &build.ListExpr{List: []build.Expr{extension}}}
}

// addBinary adds a gazelle_binary with Gazelle's own languages and the extension, and makes the runner use it.
func addBinary(f *rule.File, runner *rule.Rule, defsLabel string) {
	load := find(f.Loads, func(l *rule.Load) bool { return l.Name() == defsLabel })
	if load == nil {
		load = rule.NewLoad(defsLabel)
		load.Insert(f, 0)
	}
	load.Add("gazelle_binary")
	load.Add("DEFAULT_LANGUAGES")
	binary := rule.NewRule("gazelle_binary", "gazelle_binary")
	binary.SetAttr("languages", withExtension(&build.Ident{Name: "DEFAULT_LANGUAGES"}))
	binary.Insert(f)
	runner.SetAttr("gazelle", ":gazelle_binary")
}
