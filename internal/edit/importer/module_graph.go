package importer

import (
	"context"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// Bazel builds the newest version of a module that any module asks for, and registry= holds it at the manifest's.

// maxModules bounds the versions that are read. A project that depends on gRPC has about 500.
const maxModules = 5000

// A request is a version of a module, with what asks for it.
type request struct{ module, version, by string }

// chooseRevision adds to revisions the version of a package's module that Bazel builds today.
// It leaves the entry if that is a later release than the manifest would hold the module at.
func (a *applier) chooseRevision(ctx context.Context, e *entry, pkg *plan.Package, revisions map[string]string) {
	if pkg.Registry == nil {
		return
	}
	if a.graph == nil {
		a.graph = a.readGraph(ctx, pkg.Registry.URLs)
	}
	built := a.graph[pkg.Registry.Module]
	revisions[built.module] = built.version
	if built.by == "" || e.module == nil {
		return
	}
	for _, name := range pkg.ReleaseNames() {
		if forge.IsModuleOf(built.version, name) {
			return
		}
	}
	if forge.CompareModuleVersions(forge.ModuleRelease(built.version), e.version) > 0 {
		a.leave(e, about(e.module, fmt.Sprintf("Bazel builds %s, which %s asks for, and the manifest would hold it at %s; "+
			"move both builds to that release", built.version, built.by, e.version)))
	}
}

// readGraph returns the newest request for each module. That of the project itself is by "".
// It passes over what it cannot read, and over the modules that an override takes from elsewhere.
func (a *applier) readGraph(ctx context.Context, registries []string) map[string]request {
	overrides := map[string]*build.Rule{}
	var pending []request
	for _, file := range a.bazel.modules {
		pending = append(pending, requestsIn(file.File, "")...)
		for _, rule := range file.Rules("") {
			overrides[rule.AttrString("module_name")] = rule
		}
	}
	newest := map[string]request{}
	seen := map[request]bool{}
	for len(pending) > 0 && len(seen) < maxModules {
		found := make([][]request, len(pending))
		var group errgroup.Group
		group.SetLimit(16)
		for i, r := range pending {
			if override := overrides[r.module]; override != nil && override.Kind() != "single_version_override" {
				continue
			} else if override != nil && override.AttrString("version") != "" {
				r = request{module: r.module, version: override.AttrString("version")}
			}
			raise(newest, r)
			if r.by = ""; !seen[r] && forge.IsModuleVersion(r.version) {
				seen[r] = true
				group.Go(func() error {
					found[i] = a.requestsOf(ctx, registries, r)
					return nil
				})
			}
		}
		_ = group.Wait() // None fails.
		pending = slices.Concat(found...)
	}
	for _, r := range a.requestsInBazelsLock() {
		if overrides[r.module] == nil {
			raise(newest, r)
		}
	}
	return newest
}

func raise(newest map[string]request, r request) {
	old, isKnown := newest[r.module]
	if !isKnown || forge.CompareModuleVersions(r.version, old.version) > 0 {
		newest[r.module] = r
	}
}

// requestsOf returns what one version of a registry's module asks for.
func (a *applier) requestsOf(ctx context.Context, registries []string, r request) []request {
	text, err := a.Fetcher.ModuleFile(ctx, registries, r.module, r.version)
	if err != nil {
		return nil
	}
	return requestsIn(starlark.Parse("MODULE.bazel", text, new(resolver.Diagnostics)), r.module+"@"+r.version)
}

// requestsIn returns the versions that a module's file asks for. Only the project's own dev dependencies count.
func requestsIn(file *starlark.File, by string) []request {
	if file == nil {
		return nil
	}
	var requests []request
	for _, rule := range file.Rules("bazel_dep") {
		r := request{module: rule.ExplicitName(), version: rule.AttrString("version"), by: by}
		counts := by == "" || !isDevRule(rule)
		if counts && r.version != "" && plainName.MatchString(r.module) {
			requests = append(requests, r)
		}
	}
	return requests
}

// requestsInBazelsLock returns the versions that Bazel has last chosen. Only those show what its own modules ask for.
func (a *applier) requestsInBazelsLock() []request {
	const name = "MODULE.bazel.lock"
	var lock struct {
		Files map[string]any `json:"registryFileHashes"`
	}
	_ = json.Unmarshal(input.Optional(a.Workspace.FS, name), &lock) // A lock that cannot be read says nothing.
	var requests []request
	for url := range lock.Files {
		if folder, isChosen := strings.CutSuffix(url, "/source.json"); isChosen {
			requests = append(requests, request{module: path.Base(path.Dir(folder)), version: path.Base(folder), by: name})
		}
	}
	return requests
}
