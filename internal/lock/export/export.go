// Package export prints a plan in other formats.
//
// [Write] gives the manifest of another tool, so that a build which stays on
// that tool fetches what Bazel does. What would change a tree is an error.
// Whatever else a format cannot hold is left out with a warning.
//
// [CycloneDX] and [SPDX] give a software bill of materials, in CycloneDX 1.6 or
// SPDX 2.3, as a value for encoding/json.
package export

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Result is an exported manifest.
type Result struct {
	Manifest []byte
	// Patches are the files that it names, with paths from its own folder.
	Patches []output.File
}

// SHA512 returns that hash of a tree's archive, for which it may need to download it.
type SHA512 func(*plan.Tree) (resolver.Hash, error)

// A format is one kind of manifest that [Write] can give.
type format struct {
	write func(*exporter, []*plan.Tree) []byte
	// holds are the properties that the format can state.
	holds []string
}

var formats = map[string]format{
	"rapids":       {(*exporter).rapids, []string{"exclude_from_all"}},
	"cpmfile":      {(*exporter).cpmfile, []string{"package", "options", "find_args", "min_version", "exclude_from_all"}},
	"cpm-lock":     {(*exporter).cpmLock, []string{"package", "options", "find_args", "exclude_from_all"}},
	"fetchcontent": {(*exporter).fetchContent, []string{"package"}},
}

// properties are what some format cannot state, each with a test of whether a package has it.
var properties = map[string]func(*plan.Package) bool{
	"package":          func(p *plan.Package) bool { return p.CMakeName != p.Name },
	"options":          func(p *plan.Package) bool { return len(p.Options) > 0 },
	"find_args":        func(p *plan.Package) bool { return len(p.FindArgs) > 0 },
	"min_version":      func(p *plan.Package) bool { return p.MinVersion != "" },
	"exclude_from_all": func(p *plan.Package) bool { return p.ExcludeFromAll },
}

// Formats returns the names of the formats.
func Formats() []string { return slices.Sorted(maps.Keys(formats)) }

// An exporter holds the state of one call of [Write].
type exporter struct {
	format string
	sha512 SHA512
	// patches are the files that the manifest names so far.
	patches     []output.File
	diagnostics *resolver.Diagnostics
}

// Write exports packages in one of [Formats]. URLs are the manifests' own, before mirrors.
func Write(format string, packages []*plan.Package, sha512 SHA512, diagnostics *resolver.Diagnostics) Result {
	e := &exporter{format: format, sha512: sha512, diagnostics: diagnostics}
	var trees []*plan.Tree
	for _, p := range packages {
		if p.IsPrebuilt() || len(p.Trees) == 0 {
			diagnostics.Warnf(p.Pos, p.Name, "the package is left out, since prebuilt archives are not exported")
			continue
		}
		tree := p.Trees[0]
		lacksCommit := tree.Git != nil && tree.Git.Commit == ""
		lacksHash := tree.Archive != nil && tree.Archive.Hash.Hex == ""
		if lacksCommit || lacksHash {
			e.fail(tree, "the source has no full commit or hash to export; run `lockstep lock`")
			continue
		}
		var lost []string
		for _, name := range slices.Sorted(maps.Keys(properties)) {
			if properties[name](p) && !slices.Contains(formats[format].holds, name) {
				lost = append(lost, name)
			}
		}
		if len(lost) > 0 {
			e.warn(tree, "the format %s cannot hold %s; say that in the CMake code that adds the package",
				format, strings.Join(lost, ", "))
		}
		trees = append(trees, tree)
	}
	return Result{formats[format].write(e, trees), e.patches}
}

func (e *exporter) fail(tree *plan.Tree, format string, args ...any) {
	e.diagnostics.Errorf(tree.Package.Pos, tree.Package.Name, format, args...)
}

func (e *exporter) warn(tree *plan.Tree, format string, args ...any) {
	e.diagnostics.Warnf(tree.Package.Pos, tree.Package.Name, format, args...)
}

func (e *exporter) refusePatch(tree *plan.Tree, patch plan.Patch) {
	e.fail(tree, "the patch %s needs %s, which the format %s does not run on such a source; refresh the patch",
		patch.Name(), patch.Program, e.format)
}

// patchFile adds a tree's patch to the result, where CPMUtil would look for it, and returns its path.
func (e *exporter) patchFile(tree *plan.Tree, index int) string {
	patch := tree.Patches[index]
	dir := path.Join(".patch", tree.Package.Name)
	if !plan.IsPlainPath(dir) || path.Dir(dir) != ".patch" {
		e.fail(tree, "the key cannot name a folder for patches; rename it")
	}
	file := path.Join(dir, patch.Name())
	// A name that needs quotes, or is taken, is replaced by a number.
	isTaken := func(f output.File) bool { return strings.EqualFold(f.Path, file) }
	for number := index + 1; !plan.IsPlainPath(file) || slices.ContainsFunc(e.patches, isTaken); number++ {
		file = path.Join(dir, fmt.Sprintf("%04d.patch", number))
	}
	e.patches = append(e.patches, output.File{Path: file, Content: patch.Content})
	return file
}

// hashOf prefers the manifest's own hash to the one that the lock adds.
func hashOf(tree *plan.Tree) resolver.Hash { return cmp.Or(tree.Source.Hash, tree.Archive.Hash) }
