package lock

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// A moduleTrial makes a module's tree beside the manifest's, and holds one against the other.
type moduleTrial struct {
	pkg    *plan.Package
	module *fetch.RegistryModule
	// manifest holds the manifest's tree.
	manifest    *fetch.Trial
	trees       treePair
	diagnostics *resolver.Diagnostics

	// unlikeSources are the files in which the two sources differ before any patch, by the manifest's paths.
	unlikeSources []string
	// authors say what in the registry has changed each file, by the module's paths.
	authors map[string]string
	// unfit are the manifest's patches that the module needed at their turn, and could not get.
	unfit []unfitPatch
	// copyCommand is the command line that copies the registry's change into the manifest's patches.
	copyCommand string
	// facts is the result.
	facts *lockfile.Registry
}

// An unfitPatch is a patch that Bazel leaves out, with the manifest's paths of the files that it would change.
type unfitPatch struct {
	patch plan.Patch
	files []string
}

// recordModule returns the facts of a package's module, once it has shown that the module has the manifest's sources.
// The patches are those that apply to the manifest's source.
func (l Locker) recordModule(
	ctx context.Context, pkg *plan.Package, module *fetch.RegistryModule,
	source fetch.Source, patches []plan.Patch, diagnostics *resolver.Diagnostics,
) (*lockfile.Registry, error) {
	manifest, err := l.Fetcher.StartTrial(ctx, source)
	if err != nil {
		return nil, err
	}
	defer manifest.Close()
	folder, err := module.Unpatched(ctx, l.Fetcher.Cache.Temp())
	if err != nil {
		return nil, err
	}
	defer folder.Remove()
	if folder.Unpacked.NeedsCMake {
		diagnostics.Warnf(pkg.Settings.Pos, pkg.Name,
			"Bazel may give other names or links than the archive of %s has; `lockstep verify` will tell", module)
	}

	t := moduleTrial{pkg: pkg, module: module, manifest: manifest, diagnostics: diagnostics, facts: module.Facts()}
	t.copyCommand = l.copyCommand(pkg)
	t.trees.manifest.dir = manifest.Folder.Dir
	t.trees.module.dir = folder.Dir
	if err := t.run(ctx, patches); err != nil {
		return nil, err
	}
	listing, err := srctree.ListModule(folder.Dir)
	if err != nil {
		return nil, err
	}
	t.facts.ManifestVersion = pkg.Version
	t.facts.After = pkg.Registry.URLs[:slices.Index(pkg.Registry.URLs, module.Registry)]
	t.facts.CCRules = srctree.CCRulesOfModule(os.DirFS(folder.Dir))
	t.facts.Tree = listing.Sum()
	return t.facts, l.Fetcher.Remember(ctx, listing)
}

// run takes both trees from their sources to what the builds compile, and compares them.
func (t *moduleTrial) run(ctx context.Context, patches []plan.Patch) (err error) {
	if err := t.trees.list(); err != nil {
		return err
	}
	t.trees.align()
	t.unlikeSources = t.trees.differences()
	if t.authors, err = t.module.Complete(t.trees.module.dir); err != nil {
		return err
	}
	if err := t.trees.module.list(); err != nil {
		return err
	}
	for _, patch := range patches {
		changed, err := t.patchManifest(ctx, patch)
		if err != nil {
			return err
		}
		if err := t.patchModule(patch, changed); err != nil {
			return err
		}
	}

	refusal := t.firstRefusal()
	differences := t.trees.differences()
	faults := slices.DeleteFunc(slices.Clone(differences), t.isWaived)
	switch {
	case refusal != nil && !slices.ContainsFunc(faults, t.isUnlikeAtSource):
		return refusal // Another release would be the reason that the patch does not fit.
	case len(faults) > 0:
		return t.mismatch(faults)
	case !t.trees.sharesCode():
		return fmt.Errorf("the module %s has none of the manifest's sources and headers, so nothing shows that the "+
			"builds compile the same; pin its source, %s, or correct registry=", t.module, t.module.Origin.URL)
	}
	t.facts.Comparison = t.trees.summary()
	t.facts.Waived = differences
	return nil
}

func (t *moduleTrial) isWaived(name string) bool {
	return workspace.Globs(t.pkg.Settings.Waived).Covers(name)
}

func (t *moduleTrial) isUnlikeAtSource(name string) bool {
	_, found := slices.BinarySearch(t.unlikeSources, name)
	return found
}

// patchManifest applies a patch to the manifest's tree. It returns the files that this changes and that the module
// does not have in their new form. It leaves out a file that is edited, and that the module lacks altogether.
func (t *moduleTrial) patchManifest(ctx context.Context, patch plan.Patch) ([]string, error) {
	failure, err := t.manifest.Try(ctx, patch)
	if failure != nil {
		return nil, failure
	}
	before := t.trees.manifest.files
	if err := cmp.Or(err, t.trees.manifest.list()); err != nil {
		return nil, err
	}
	after := t.trees.manifest.files
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		inModule, isInside := t.trees.toModule(name)
		if !isInside || before[name].SHA256 == after[name].SHA256 {
			return true
		}
		item, moduleHasIt := t.trees.module.files[inModule]
		_, existed := before[name]
		isForManifestOnly := existed && !moduleHasIt
		return isForManifestOnly || item.SHA256 == after[name].SHA256
	}), nil
}

// patchModule applies one of the manifest's patches to the module, if that needs it for the given files.
// An override has only Bazel's own patcher, so it leaves out a patch of which that may make something else.
func (t *moduleTrial) patchModule(patch plan.Patch, needed []string) error {
	dir := t.trees.module.dir
	// Bazel 7 undoes a patch of MODULE.bazel, and later versions obey it.
	fits := t.trees.hasOneRoot() && !slices.Contains(needed, "MODULE.bazel") && fetch.Predict(dir, patch.Content) != nil
	if len(needed) > 0 && fits {
		if _, err := fetch.PatchAsBazel(dir, patch.Content, 1); err != nil {
			return &fetch.PatchError{Patch: patch, Err: err}
		}
		return t.trees.module.list()
	}
	// The copy of an earlier revision's change is not meant for the module, and the comparison tells what is left of it.
	if !isRegistryCopy(patch) {
		t.unfit = append(t.unfit, unfitPatch{patch: patch, files: needed})
	}
	t.facts.SkippedPatches = append(t.facts.SkippedPatches, patch.Digest())
	return nil
}

// firstRefusal returns the error for the first patch that the module cannot get and cannot do without, or nil.
// It looks at the finished trees, since the registry may make in one step what the manifest makes in several.
func (t *moduleTrial) firstRefusal() error {
	for _, u := range t.unfit {
		unlike := slices.DeleteFunc(u.files, t.trees.isAlike)
		unmet := slices.DeleteFunc(slices.Clone(unlike), func(name string) bool {
			return t.isWaived(name) || srctree.IsOnlyForBazel(name)
		})
		if len(unmet) > 0 {
			return t.patchRefusal(u.patch, unmet)
		}
		if len(unlike) > 0 {
			t.diagnostics.Warnf(u.patch.Pos, t.pkg.Name, "the patch %s does not fit the module %s, which keeps its own %s",
				u.patch.Name(), t.module, strings.Join(unlike, ", "))
		}
	}
	return nil
}
