package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// The files of one version in a registry.
const (
	moduleFile = "MODULE.bazel"
	sourceFile = "source.json"
)

// PatchesFolder is the folder of a version from which the paths of its patches start.
const PatchesFolder = "patches"

// A RegistryModule is one version of a module, with all that its tree is made from.
type RegistryModule struct {
	Name, Version string
	// Registry is the URL of the one that has the version, before mirrors.
	Registry string
	// Files are the registry's own, by their paths from the version's folder. All are in the module's folder.
	Files map[string][]byte
	// Source is the archive or the commits, in the cache, and Origin says where they are from.
	Source Source
	Origin lockfile.Source

	spec sourceJSON
}

func (m *RegistryModule) String() string { return m.Name + "@" + m.Version }

// Folder returns the path of the version's folder in a registry.
func (m *RegistryModule) Folder() string { return "modules/" + m.Name + "/" + m.Version }

// Facts returns a lock's entry that says which module this is, and nothing yet of its tree.
func (m *RegistryModule) Facts() *lockfile.Registry {
	facts := &lockfile.Registry{
		Module:       m.Name,
		Version:      m.Version,
		URL:          m.Registry,
		ModuleSHA256: srctree.SHA256(m.Files[moduleFile]),
		SourceSHA256: srctree.SHA256(m.Files[sourceFile]),
		Source:       m.Origin,
	}
	for _, patch := range m.spec.Patches {
		facts.Patches = append(facts.Patches, patch.name)
	}
	return facts
}

// FindModule gets a version from the registry that Bazel would take it from: the first that has its MODULE.bazel.
// It returns nil if none has.
func (f *Fetcher) FindModule(ctx context.Context, r *plan.Registry, version string) (*RegistryModule, error) {
	for _, registry := range r.URLs {
		m := &RegistryModule{Name: r.Module, Version: version, Registry: registry, Files: map[string][]byte{}}
		err := f.addFile(ctx, m, moduleFile, resolver.Hash{})
		if errors.Is(err, store.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		return m, f.addSource(ctx, m, resolver.Hash{}, "")
	}
	return nil, nil
}

// LockedModule gets the module of a lock's entry. It asks the registry only for what the cache lacks.
func (f *Fetcher) LockedModule(ctx context.Context, locked *lockfile.Registry) (*RegistryModule, error) {
	m := &RegistryModule{Name: locked.Module, Version: locked.Version, Registry: locked.URL, Files: map[string][]byte{}}
	if err := f.addFile(ctx, m, moduleFile, resolver.Hash{Algorithm: "SHA256", Hex: locked.ModuleSHA256}); err != nil {
		return nil, err
	}
	return m, f.addSource(ctx, m, resolver.Hash{Algorithm: "SHA256", Hex: locked.SourceSHA256}, locked.Source.Ref)
}

// addFile gets one file of the version's folder. The hash may be empty.
func (f *Fetcher) addFile(ctx context.Context, m *RegistryModule, name string, hash resolver.Hash) (err error) {
	m.Files[name], err = f.registryFile(ctx, m.Name, m.Registry+"/"+path.Join(m.Folder(), name), hash)
	return err
}

// addSource gets source.json and all that it names. That file's hash, and the commit of a git source, may be empty.
func (f *Fetcher) addSource(ctx context.Context, m *RegistryModule, hash resolver.Hash, commit string) error {
	if err := f.addFile(ctx, m, sourceFile, hash); err != nil {
		return err
	}
	if err := decodeRegistryJSON(m.Registry+"/"+m.Folder()+"/"+sourceFile, m.Files[sourceFile], &m.spec); err != nil {
		return err
	}
	if err := m.spec.check(); err != nil {
		return m.refusal(err)
	}
	for _, file := range m.spec.Overlay {
		if err := f.addFile(ctx, m, file.overlayPath(), file.hash); err != nil {
			return err
		}
	}
	for _, file := range m.spec.Patches {
		if err := f.addFile(ctx, m, file.patchPath(), file.hash); err != nil {
			return err
		}
	}
	if m.spec.isGit() {
		return f.addCommits(ctx, m, commit)
	}
	return f.addArchive(ctx, m)
}

// refusal returns the error for a module whose tree lockstep cannot make.
func (m *RegistryModule) refusal(cause error) error {
	return fmt.Errorf("cannot use the module %s of %s: %w; correct the registry, or remove registry=",
		m, m.Registry, cause)
}

func (f *Fetcher) addArchive(ctx context.Context, m *RegistryModule) (err error) {
	m.Origin = m.spec.origin("")
	request := store.FileRequest{
		Name:   m.Name,
		Origin: m.spec.URL,
		Hash:   m.spec.hash,
		Advice: "this is not the archive that the registry names, so Bazel would refuse it too",
	}
	if m.Source.File, err = f.CacheOnly().Files.Get(ctx, request); err == nil {
		return nil
	}
	var config struct {
		Mirrors []string `json:"mirrors"`
	}
	if err := f.registryJSON(ctx, m.Name, m.Registry+"/bazel_registry.json", &config); err != nil {
		return err
	}
	for _, location := range m.spec.archiveURLs(config.Mirrors) {
		request.URLs = append(request.URLs, f.Mirrors.Apply(location)...)
	}
	m.Source.File, err = f.Files.Get(ctx, request)
	return err
}

// addCommits gets what Bazel's git_repository checks out. It goes only one level into submodules.
func (f *Fetcher) addCommits(ctx context.Context, m *RegistryModule, lockedCommit string) (err error) {
	request := store.GitRequest{
		Name:    m.Name,
		Origin:  m.spec.Remote,
		Remotes: f.Mirrors.Apply(m.spec.Remote),
		Ref:     cmp.Or(forge.Canonical(m.spec.Commit), lockedCommit, forge.TagPrefix+m.spec.Tag),
	}
	modules := []store.Module{{Path: "."}}
	if m.spec.InitSubmodules {
		modules, err = f.Git.Modules(ctx, request)
	} else {
		modules[0].Commit, err = f.Git.Get(ctx, request)
	}
	if err != nil {
		return err
	}
	if modules[0].Skips {
		return m.refusal(errors.New(`it has a submodule with "update = none", which Bazel would fetch`))
	}
	if m.spec.Tag != "" {
		modules[0].Ref = strings.TrimPrefix(m.spec.Tag, forge.TagPrefix) // Bazel asks an offline folder by this name.
	}
	m.Source.Modules = slices.DeleteFunc(modules, func(module store.Module) bool { return module.Depth > 1 })
	m.Origin = m.spec.origin(modules[0].ID)
	return nil
}
