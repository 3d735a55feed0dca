package offline

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// registryFolder is the bundle's folder that is a Bazel registry.
const registryFolder = "registry"

// A Registry is the part of the registries that Bazel needs for the packages with registry=.
type Registry struct {
	Modules []*fetch.RegistryModule
	// Fallback is Bazel's default registry, through the mirrors, if the project names no other. It is "" otherwise.
	Fallback string
}

// fetchRegistry gets the modules of those trees that have a locked one.
func fetchRegistry(
	ctx context.Context, fetcher *fetch.Fetcher, trees []*plan.Tree, diagnostics *resolver.Diagnostics,
) Registry {
	trees = slices.DeleteFunc(slices.Clone(trees), func(tree *plan.Tree) bool {
		return tree.Package.Registry == nil || tree.Package.Registry.Locked == nil
	})
	r := Registry{Modules: make([]*fetch.RegistryModule, len(trees))}
	fetch.Each(ctx, trees, diagnostics, func(i int, tree *plan.Tree, _ *resolver.Diagnostics) (err error) {
		r.Modules[i], err = fetcher.LockedModule(ctx, tree.Package.Registry.Locked)
		return err
	})
	if len(trees) > 0 && slices.Equal(trees[0].Package.Registry.URLs, []string{settings.DefaultRegistry}) {
		r.Fallback = strings.TrimRight(fetcher.Mirrors.Apply(settings.DefaultRegistry + "/")[0], "/")
	}
	return r
}

// addRegistry writes a registry that has just the locked versions, and adds their archives.
func (b bundle) addRegistry(ctx context.Context) error {
	if len(b.registry.Modules) == 0 {
		return nil
	}
	files := map[string][]byte{"bazel_registry.json": []byte("{}\n")}
	for _, module := range b.registry.Modules {
		metadata, err := json.Marshal(map[string][]string{"versions": {module.Version}})
		if err != nil {
			return err
		}
		files["modules/"+module.Name+"/metadata.json"] = append(metadata, '\n')
		for name, content := range module.Files {
			files[path.Join(module.Folder(), name)] = content
			if strings.HasPrefix(name, "../") {
				// Bazel's path to another version's patch goes through this folder, so that must exist.
				files[path.Join(module.Folder(), fetch.PatchesFolder, ".keep")] = nil
			}
		}
		if module.Source.Modules == nil {
			if _, err := b.addDownload(ctx, module.Origin.URL, module.Origin.URL, module.Source.File); err != nil {
				return err
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		file := filepath.Join(b.stage, registryFolder, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(file, files[name], 0o666); err != nil {
			return err
		}
	}
	return nil
}

// bazelrc returns the lines of the template that make Bazel read the bundle's registry before any other.
func (r Registry) bazelrc() string {
	if len(r.Modules) == 0 {
		return ""
	}
	text := "# Bazel 7 and later versions each find a path with accents by only one of these spellings.\n"
	for _, dir := range []string{bundleIRIPlaceholder, bundleURLPlaceholder} {
		// Bazel fails at the first registry that it cannot reach. It puts "always" before each "common", in any rc file.
		text += fmt.Sprintf("always %s\n", store.QuoteSetting("--registry=file://"+dir+"/"+registryFolder))
	}
	if r.Fallback != "" {
		// The flags above would otherwise take the default's place.
		text += fmt.Sprintf("common %s\n", store.QuoteSetting("--registry="+r.Fallback))
	}
	return text
}
