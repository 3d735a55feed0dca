// Package setup writes what a project needs before lockstep's first run: a
// module, and a Gazelle target that has the extension. It adds only what is missing.
package setup

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

const (
	moduleFile     = "MODULE.bazel"
	extensionLabel = "@lockstep//language"
	gazelleVersion = "0.53.0"
)

// Options say what to set up.
type Options struct {
	// Gazelle asks for the Gazelle target, and for the modules that it needs.
	Gazelle bool
	// Source is used only if MODULE.bazel does not name lockstep yet.
	Source Source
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
			diagnostics.Warnf(resolver.Position{File: old}, "", "with no %s the Gazelle target is not added; "+
				"run `lockstep generate` instead, or add it as lockstep's manual shows", moduleFile)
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
	// An empty line goes before the new statements.
	for lines != "" && len(text) > 0 && !bytes.HasSuffix(withLF(text), []byte("\n\n")) {
		text = append(text, input.LineEnd(module.Text)...)
	}
	return []output.File{
		encode(module, append(text, withLineEndsOf(module, []byte(lines))...)),
		encode(root, withGazelle(root, "@"+gazelle+"//:def.bzl", diagnostics)),
	}
}

// open parses a file. It returns an empty one in place of one that is missing or has a reported fault.
func open(ws *workspace.Workspace, name string, diagnostics *resolver.Diagnostics) *starlark.File {
	return cmp.Or(starlark.Load(ws.FS, name, diagnostics), &starlark.File{File: &build.File{Path: name}})
}

// encode returns a file with a new text, in the encoding that it had.
func encode(f *starlark.File, text []byte) output.File {
	return output.File{Path: f.Path, Content: f.Encoding.Encode(text)}
}

// withLF turns each CRLF into LF.
func withLF(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }

// withLineEndsOf gives a text the line ends of a file.
func withLineEndsOf(f *starlark.File, text []byte) []byte {
	return bytes.ReplaceAll(withLF(text), []byte("\n"), []byte(input.LineEnd(f.Text)))
}

// findDep returns the bazel_dep of a module, or nil.
func findDep(module *starlark.File, name string) *build.Rule {
	return find(module.Rules("bazel_dep"), func(dep *build.Rule) bool { return dep.ExplicitName() == name })
}

// find returns the first item that passes a test, or nil.
func find[T any](items []*T, test func(*T) bool) *T {
	if i := slices.IndexFunc(items, test); i >= 0 {
		return items[i]
	}
	return nil
}
