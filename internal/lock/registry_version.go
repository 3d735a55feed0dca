package lock

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// chooseModule gets the module for a package with registry=. It stays with that of the old entry, which may be nil,
// unless the package asks for another: an edited patch does not move a module to a newer revision.
func (l Locker) chooseModule(
	ctx context.Context, pkg *plan.Package, old *lockfile.Entry,
) (*fetch.RegistryModule, error) {
	hasOldSource := old != nil && old.Source == lockfile.SourceOf(pkg.Source)
	if !l.Upgrade && hasOldSource && pkg.RegistryChange(old.Registry) == "" {
		return l.Fetcher.LockedModule(ctx, old.Registry)
	}
	names := pkg.ReleaseNames()
	if len(names) == 0 {
		return nil, errors.New(`registry= needs to know the source's version; give the entry a "version"`)
	}
	versions, err := l.Fetcher.ModuleVersions(ctx, pkg.Registry)
	if err != nil {
		return nil, err
	}
	wanted := cmp.Or(pkg.Version, names[0])
	revisions := versions.Of(names...)
	version := revisions.Best()
	for _, revision := range revisions {
		if revision.Version == l.Revisions[pkg.Registry.Module] && !revision.Yanked {
			version = revision.Version
		}
	}
	if guess := strings.TrimPrefix(wanted, "v"); len(versions) == 0 && forge.IsModuleVersion(guess) {
		version = guess // Bazel needs no list of versions, so a registry may have none.
	}
	if version != "" {
		if module, err := l.Fetcher.FindModule(ctx, pkg.Registry, version); module != nil || err != nil {
			return module, err
		}
	}
	return nil, noVersionError(pkg.Registry, wanted, versions, revisions)
}

// noVersionError says why none of a module's versions will do. The revisions are those of the wanted release.
func noVersionError(r *plan.Registry, wanted string, versions, revisions fetch.ModuleVersions) error {
	where := strings.Join(r.URLs, " or ")
	if len(versions) == 0 {
		return fmt.Errorf("there is no module %q in %s; correct registry=, or add a lockstep_registry directive",
			r.Module, where)
	}
	if listed := revisions.Best(); listed != "" {
		return fmt.Errorf("%s lists %s@%s, but has no MODULE.bazel for it; correct the registry", where, r.Module, listed)
	}
	cause := fmt.Sprintf("the module %s has no version %s in %s", r.Module, wanted, where)
	if len(revisions) > 0 {
		last := revisions[len(revisions)-1]
		cause = fmt.Sprintf("%s@%s is yanked (%q), and has no other revision", r.Module, last.Version, last.Reason)
	}
	nearest := nearestVersions(versions, wanted)
	if len(nearest) == 0 {
		return fmt.Errorf("%s; all of its versions are yanked, so remove registry=", cause)
	}
	return fmt.Errorf("%s; the nearest are %s; move the manifest to one of those, or remove registry=",
		cause, strings.Join(nearest, ", "))
}

// nearestVersions returns the releases that come just before and after the wanted one, less those that are yanked.
func nearestVersions(versions fetch.ModuleVersions, wanted string) []string {
	const onEachSide = 2
	var releases []string
	for _, v := range versions {
		if !v.Yanked {
			releases = append(releases, forge.ModuleRelease(v.Version))
		}
	}
	slices.SortFunc(releases, forge.CompareModuleVersions)
	releases = slices.Compact(releases)
	at := len(releases)
	if !forge.IsCommit(wanted) {
		at, _ = slices.BinarySearchFunc(releases, forge.ParseTag(wanted).Version(), forge.CompareModuleVersions)
	}
	return releases[max(at-onEachSide, 0):min(at+onEachSide, len(releases))]
}
