// Package setup writes what a project needs before lockstep's first run: a module,
// directives, and a Gazelle target that has the extension. It adds only what is missing.
package setup

import (
	"bytes"
	"cmp"
	"context"
	"path"
	"slices"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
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
	// BazelOnly asks for the directive that leaves out the CMake module.
	BazelOnly bool
	// Saved are the directives that stand for the run's flags.
	Saved []starlark.Directive
	// Offline reports that WithFetcher uses only the cache.
	Offline bool
	// Source is used only if MODULE.bazel does not name lockstep yet.
	Source Source
	// WithFetcher runs work that downloads. Only a project that uses rapids-cmake has any.
	WithFetcher func(work func(*fetch.Fetcher) error) error
}

// Init does the work of "lockstep init". It returns the changes that give a project its Bazel files, its directives,
// an empty manifest if it has no other, and the generated files.
func Init(
	ctx context.Context, p *project.Project, o Options, diagnostics *resolver.Diagnostics,
) (project.Update, error) {
	isNewWorkspace := p.Workspace.First(".", workspace.BoundaryFileNames...) == ""
	directives := append(rapidsDirectives(p, diagnostics), o.Saved...)
	if o.BazelOnly && !p.Settings.BazelOnly {
		directives = append(directives, settings.NewDirective("bazel_only", "true"))
	}
	files := append(bazelFiles(p.Workspace, o, directives, diagnostics), ignoreCPMUtilCache(p, diagnostics)...)
	if err := project.Err(diagnostics); err != nil {
		return project.Update{}, err
	}
	if p = p.WithFiles(files); len(directives) > 0 {
		p.ReadSettings(diagnostics)
	}

	manifests := p.FindManifests(nil, diagnostics)
	inRoot := []string{lockfile.Name}
	if !p.HasManifest(manifests) && !diagnostics.HasErrors() {
		const name = "cpmfile.json"
		if p.Workspace.First(".", name) != "" {
			diagnostics.Errorf(resolver.Position{File: name}, "",
				"the manifest is ignored, so lockstep does not find it; name it with --manifest")
		}
		manifests.CPMFiles = []string{name}
		files = append(files, output.File{Path: name, Content: []byte("{}\n")})
		inRoot = append(inRoot, name)
	}
	files = append(files, p.KeepInGit(inRoot...)...)
	if p.LacksDefaults() && !diagnostics.HasErrors() {
		lock, isFetched := fetchDefaults(ctx, p, o, diagnostics)
		if !isFetched {
			changes, err := output.Compare(p.Disk, files)
			p.WarnOfIgnored(files, changes, diagnostics)
			return project.Update{Changes: changes}, cmp.Or(ctx.Err(), err)
		}
		files = append(files, lock)
	}
	// Only now are rapids-cmake's defaults there, with their placeholders.
	p = p.WithFiles(files)
	if vars := varDirectives(p, manifests); len(vars) > 0 && !diagnostics.HasErrors() {
		root := openRoot(p.Workspace, diagnostics)
		files = slices.DeleteFunc(files, func(f output.File) bool { return f.Path == root.Path })
		files = append(files, encode(root, settings.AppendDirectives(root.Text, vars)))
		p = p.WithFiles(files)
		p.ReadSettings(diagnostics)
	}
	if isNewWorkspace && patchNeedsRootPackage(p, &manifests) {
		files = append(files, output.File{Path: "BUILD.bazel", Content: []byte{}})
		p = p.WithFiles(files)
	}
	loaded, err := p.Load(project.LoadOptions{Manifests: &manifests}, diagnostics)
	if err != nil {
		return project.Update{}, err
	}
	// Generating goes on from the staged MODULE.bazel, and gives its final state.
	files = slices.DeleteFunc(files, func(f output.File) bool { return f.Path == moduleFile })
	changes, err := loaded.Changes(diagnostics, files...)
	return project.Update{Changes: changes, Hints: loaded.DefaultsHints()}, err
}

// patchNeedsRootPackage reports whether a patch would be copied only because the root has no BUILD file.
// The user's first one would then move the patch's label, and make the generated files stale.
func patchNeedsRootPackage(p *project.Project, manifests *workspace.Manifests) bool {
	if p.Workspace.BuildFile(".") != "" {
		return false
	}
	loaded, err := p.Load(project.LoadOptions{Manifests: manifests}, new(resolver.Diagnostics))
	if err != nil {
		return false // The caller's own load reports it.
	}
	lacksPackage := func(patch plan.Patch) bool {
		return patch.Copy != "" && patch.Path == patch.File && !p.Workspace.IsOutside(path.Dir(patch.File))
	}
	return slices.ContainsFunc(loaded.Plan.Trees(), func(tree *plan.Tree) bool {
		return slices.ContainsFunc(tree.Patches, lacksPackage)
	})
}

// bazelFiles returns MODULE.bazel, if the project is to have one, and the BUILD files that need more than they have.
func bazelFiles(
	ws *workspace.Workspace, o Options, directives []starlark.Directive, diagnostics *resolver.Diagnostics,
) []output.File {
	root := openRoot(ws, diagnostics)
	rootText := settings.AppendDirectives(root.Text, directives)

	var files []output.File
	old := ws.WorkspaceFile()
	switch isLegacy := old != "" && !ws.HasModule(); {
	case isLegacy && o.Gazelle:
		diagnostics.Warnf(resolver.Position{File: old}, "", "with no %s the Gazelle target is not added; "+
			"run `lockstep generate` instead, or add it as lockstep's manual shows", moduleFile)
	case isLegacy:
		// Generating edits that file.
	case o.Gazelle:
		module := open(ws, moduleFile, diagnostics)
		target := gazelleTarget{ws: ws, diagnostics: diagnostics}
		files = append(files, encode(module, starlark.AppendParagraph(module.Text, target.moduleLines(module, o.Source))))
		rootText = target.addTo(root, rootText)
		files = append(files, target.otherFiles...)
	default:
		module := open(ws, moduleFile, diagnostics)
		files = append(files, encode(module, module.Text))
	}
	if !bytes.Equal(rootText, root.Text) {
		files = append(files, encode(root, rootText))
	}
	return files
}

// open parses a file. It returns an empty one in place of one that is missing or has a reported fault.
func open(ws *workspace.Workspace, name string, diagnostics *resolver.Diagnostics) *starlark.File {
	return cmp.Or(starlark.Load(ws.FS, name, diagnostics), &starlark.File{File: &build.File{Path: name}})
}

// openRoot is open for the root BUILD file.
func openRoot(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) *starlark.File {
	return open(ws, cmp.Or(ws.BuildFile("."), "BUILD.bazel"), diagnostics)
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
