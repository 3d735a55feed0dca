// Package setup writes what a project needs before lockstep's first run: a
// module, and a Gazelle target that has the extension. It adds only what is missing.
package setup

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/rule"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

const (
	moduleFile     = "MODULE.bazel"
	extension      = "@lockstep//language"
	gazelleVersion = "0.53.0"
)

// Options say what to set up.
type Options struct {
	// Gazelle asks for the Gazelle target, and for the modules that it needs.
	Gazelle bool
	Source  Source
}

// Init does the work of "lockstep init". It returns the changes that give a project its
// Bazel files, an empty manifest if it has none, and the generated files.
func Init(p *project.Project, o Options, diagnostics *resolver.Diagnostics) ([]output.Change, error) {
	manifests := p.FindManifests(nil, diagnostics)
	files := bazelFiles(p.Workspace, o, diagnostics)
	if !p.HasManifest(manifests) && !diagnostics.HasErrors() {
		const name = "cpmfile.json"
		if p.Workspace.First(".", name) != "" {
			diagnostics.Errorf(resolver.Position{File: name}, "",
				"the manifest is ignored, so lockstep does not find it; name it with --manifest")
		}
		manifests.CPMFiles = []string{name}
		files = append(files, output.File{Path: name, Content: []byte("{}\n")})
	}
	loaded, err := p.WithFiles(files).Load(project.LoadOptions{Manifests: &manifests}, diagnostics)
	if err != nil {
		return nil, err
	}
	// Generating goes on from the staged MODULE.bazel, and gives its final state.
	files = slices.DeleteFunc(files, func(f output.File) bool { return f.Path == moduleFile })
	return loaded.Changes(diagnostics, files...)
}

// bazelFiles returns the Bazel files at the root that need more than they have.
func bazelFiles(ws *workspace.Workspace, o Options, diagnostics *resolver.Diagnostics) []output.File {
	if old := ws.First(".", "WORKSPACE.bazel", "WORKSPACE"); old != "" && ws.First(".", moduleFile) == "" {
		if o.Gazelle {
			diagnostics.Warnf(resolver.Position{File: old}, "", "with no %s the Gazelle target is not added; run `lockstep generate` instead, or add it as lockstep's manual shows", moduleFile)
		}
		return nil
	}
	module := open(ws, moduleFile, diagnostics)
	if !o.Gazelle {
		return []output.File{encode(module, module.Text)}
	}
	root := open(ws, cmp.Or(ws.BuildFile("."), "BUILD.bazel"), diagnostics)
	gazelle := "gazelle"
	var lines string
	if dep := findDep(module, "gazelle"); dep != nil {
		gazelle = cmp.Or(dep.AttrString("repo_name"), gazelle)
	} else {
		lines = fmt.Sprintf("bazel_dep(name = \"gazelle\", version = %q, dev_dependency = True)\n", gazelleVersion)
	}
	if findDep(module, "lockstep") == nil {
		lines += o.Source.lines(ws, diagnostics)
	}
	text := module.Text
	for lines != "" && len(text) > 0 && !bytes.HasSuffix(lineFeeds(text), []byte("\n\n")) {
		text = append(text, withLineEndsOf(module, []byte("\n"))...)
	}
	return []output.File{
		encode(module, append(text, withLineEndsOf(module, []byte(lines))...)),
		encode(root, withGazelle(root, "@"+gazelle+"//:def.bzl", diagnostics)),
	}
}

// open returns an empty file in place of a missing one.
func open(ws *workspace.Workspace, name string, diagnostics *resolver.Diagnostics) *starlark.File {
	return cmp.Or(starlark.Load(ws.FS, name, diagnostics), &starlark.File{File: &build.File{Path: name}})
}

func encode(f *starlark.File, text []byte) output.File {
	return output.File{Path: f.Path, Content: f.Encoding.Encode(text)}
}

func lineFeeds(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }

func withLineEndsOf(f *starlark.File, text []byte) []byte {
	if bytes.Contains(f.Text, []byte("\r\n")) {
		return bytes.ReplaceAll(lineFeeds(text), []byte("\n"), []byte("\r\n"))
	}
	return text
}

func findDep(module *starlark.File, name string) *build.Rule {
	for _, dep := range module.Rules("bazel_dep") {
		if dep.ExplicitName() == name {
			return dep
		}
	}
	return nil
}

// withGazelle returns the root BUILD file with a Gazelle target that runs the
// extension. If it changes the file, it formats it as Gazelle would.
func withGazelle(root *starlark.File, definitions string, diagnostics *resolver.Diagnostics) []byte {
	if bytes.Contains(root.Text, []byte(extension)) {
		return root.Text
	}
	f, err := rule.LoadData(root.Path, "", lineFeeds(root.Text))
	if err != nil {
		return root.Text // opening it has reported the fault
	}
	find := func(test func(*rule.Rule) bool) *rule.Rule {
		if i := slices.IndexFunc(f.Rules, test); i >= 0 {
			return f.Rules[i]
		}
		return nil
	}
	named := func(name string) *rule.Rule { return find(func(r *rule.Rule) bool { return r.Name() == name }) }
	runner := find(func(r *rule.Rule) bool { return r.Kind() == "gazelle" })
	binary := find(func(r *rule.Rule) bool {
		return r.Kind() == "gazelle_binary" && runner != nil && slices.Contains([]string{":" + r.Name(), "//:" + r.Name()}, runner.AttrString("gazelle"))
	})

	ours := &build.StringExpr{Value: extension}
	var languages build.Expr = &build.ListExpr{List: []build.Expr{ours}}
	switch {
	case binary != nil && binary.Attr("languages") != nil:
		if list, ok := binary.Attr("languages").(*build.ListExpr); ok {
			list.List, list.ForceMultiLine = append(list.List, ours), true
			languages = list
		} else {
			languages = &build.BinaryExpr{X: binary.Attr("languages"), Op: "+", Y: languages}
		}
		binary.SetAttr("languages", languages)
	case named("gazelle_binary") != nil || runner == nil && named("gazelle") != nil || runner != nil && runner.Attr("gazelle") != nil:
		diagnostics.Warnf(resolver.Position{File: root.Path}, "", "lockstep cannot tell which gazelle_binary the project runs; add %q to its languages", extension)
		return root.Text
	default:
		load := loadOf(f, definitions)
		load.Add("gazelle_binary")
		binary = rule.NewRule("gazelle_binary", "gazelle_binary")
		binary.Insert(f)
		if runner == nil {
			load.Add("gazelle")
			runner = rule.NewRule("gazelle", "gazelle")
			runner.Insert(f)
		} else {
			// The target goes on doing what it did.
			load.Add("DEFAULT_LANGUAGES")
			languages = &build.BinaryExpr{X: &build.Ident{Name: "DEFAULT_LANGUAGES"}, Op: "+", Y: languages}
		}
		binary.SetAttr("languages", languages)
		runner.SetAttr("gazelle", ":gazelle_binary")
	}
	return withLineEndsOf(root, f.Format())
}

// loadOf returns the statement that loads a file, which it adds if there is none.
func loadOf(f *rule.File, name string) *rule.Load {
	if i := slices.IndexFunc(f.Loads, func(l *rule.Load) bool { return l.Name() == name }); i >= 0 {
		return f.Loads[i]
	}
	load := rule.NewLoad(name)
	load.Insert(f, 0)
	return load
}
