package fetch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A ModuleVersion is one version that a registry lists for a module.
type ModuleVersion struct {
	Version string
	// Yanked is set if the registry has withdrawn the version, and Reason may then say why.
	Yanked bool
	Reason string
	// rank is the index of the first registry that lists the version.
	rank int
}

// ModuleVersions are in Bazel's order, with the oldest first.
type ModuleVersions []ModuleVersion

// ModuleVersions returns what the registries list for a module, which is nothing if none has it.
// Of a version that several list, the first registry's word counts.
func (f *Fetcher) ModuleVersions(ctx context.Context, r *plan.Registry) (ModuleVersions, error) {
	var versions ModuleVersions
	seen := map[string]bool{}
	for rank, registry := range r.URLs {
		var metadata struct {
			Versions []string          `json:"versions"`
			Yanked   map[string]string `json:"yanked_versions"`
		}
		if err := f.registryJSON(ctx, r.Module, registry+"/modules/"+r.Module+"/metadata.json", &metadata); err != nil {
			return nil, err
		}
		for _, version := range metadata.Versions {
			// A version goes into URLs and into MODULE.bazel, so one that Bazel would refuse is left out.
			if forge.IsModuleVersion(version) && !seen[version] {
				seen[version] = true
				reason, yanked := metadata.Yanked[version]
				versions = append(versions, ModuleVersion{Version: version, Yanked: yanked, Reason: reason, rank: rank})
			}
		}
	}
	slices.SortStableFunc(versions, func(a, b ModuleVersion) int {
		return forge.CompareModuleVersions(a.Version, b.Version)
	})
	return versions, nil
}

// Of returns the revisions of the first of some names that has any. A name is a version, a tag or a commit.
func (versions ModuleVersions) Of(names ...string) ModuleVersions {
	isSpelledAlike := func(version, name string) bool {
		return forge.ModuleRelease(version) == strings.TrimPrefix(name, "v")
	}
	for _, name := range names {
		for _, matches := range []func(version, name string) bool{isSpelledAlike, forge.IsModuleOf} {
			revisions := slices.DeleteFunc(slices.Clone(versions), func(v ModuleVersion) bool {
				return !matches(v.Version, name)
			})
			if len(revisions) > 0 {
				return revisions
			}
		}
	}
	return nil
}

// Best returns the newest revision that is not yanked, in the first registry that has one, or "".
// It is for the result of [ModuleVersions.Of].
func (versions ModuleVersions) Best() string {
	var best ModuleVersion
	for _, v := range versions {
		isBetter := best.Version == "" || v.rank <= best.rank
		if isBetter && !v.Yanked {
			best = v
		}
	}
	return best.Version
}

// ModuleFile returns the MODULE.bazel of a module's version, from the first of some registries that has it.
// It prints no line, since a module graph has hundreds of these.
func (f *Fetcher) ModuleFile(ctx context.Context, registries []string, module, version string) ([]byte, error) {
	quiet := f.WithLog(io.Discard)
	files := *f.Files
	files.Display = quiet.Display
	quiet.Files = &files
	for _, registry := range registries {
		text, err := quiet.registryFile(ctx, module, registry+"/modules/"+module+"/"+version+"/"+moduleFile, resolver.Hash{})
		if !errors.Is(err, store.ErrNotFound) {
			return text, err
		}
	}
	return nil, store.ErrNotFound
}

// registryJSON reads a file that a registry may change or lack. If it lacks the file, value stays as it is.
func (f *Fetcher) registryJSON(ctx context.Context, name, location string, value any) error {
	text, err := f.registryFile(ctx, name, location, resolver.Hash{})
	isBlank := err == nil && strings.TrimSpace(string(text)) == ""
	if isBlank || errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	return decodeRegistryJSON(location, text, value)
}

func decodeRegistryJSON(location string, text []byte, value any) error {
	if err := json.Unmarshal(text, value); err != nil {
		return fmt.Errorf("%s is not in the form of a Bazel registry: %w; check lockstep_registry", location, err)
	}
	return nil
}

// registryFile returns a registry's file, through the mirrors. With a hash it may come from the cache.
func (f *Fetcher) registryFile(ctx context.Context, name, location string, hash resolver.Hash) ([]byte, error) {
	if rest, inProject := strings.CutPrefix(location, settings.InWorkspace); inProject {
		root := url.URL{Scheme: "file", Path: filepath.ToSlash(string(f.Project))}
		location = root.String() + rest
	}
	return f.Files.Read(ctx, store.FileRequest{
		Name:   name,
		Origin: location,
		URLs:   f.Mirrors.Apply(location),
		Hash:   hash,
		Advice: "a registry must never change a version, so find out why this one has",
	})
}
