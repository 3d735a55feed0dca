package fetch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// Unpatched writes the module's source into a new folder below parent, with the registry's prefix stripped.
// The caller removes it, unless there is an error.
func (m *RegistryModule) Unpatched(ctx context.Context, parent string) (Folder, error) {
	folder, err := m.Source.Unpatched(ctx, parent)
	if err != nil {
		return folder, err
	}
	// Bazel strips just what it is told to, and not a lone top folder.
	whole := folder.Dir
	if folder.Unpacked.TopFolder != "" {
		whole = filepath.Dir(whole)
	}
	prefix := path.Clean(m.spec.StripPrefix)
	for name := prefix; name != "."; name = path.Dir(name) {
		if info, err := os.Lstat(filepath.Join(whole, name)); err != nil || !info.IsDir() {
			folder.Remove()
			return folder, m.refusal(fmt.Errorf("its source has no folder %q, which strip_prefix names", prefix))
		}
	}
	folder.Dir = filepath.Join(whole, prefix)
	return folder, nil
}

// TheOverlay is the author of a file that the registry adds whole. Any other author is the name of a patch.
const TheOverlay = ""

// Complete turns the module's source into its tree, in Bazel's order: the overlay, the registry's patches, and then
// its MODULE.bazel. It returns the last author of each file that the first two have written or deleted.
func (m *RegistryModule) Complete(dir string) (authors map[string]string, err error) {
	root, err := srctree.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	authors = map[string]string{}
	for _, file := range m.spec.Overlay {
		name := path.Clean(file.name)
		authors[name] = TheOverlay
		if err := replaceFile(root, name, m.Files[file.overlayPath()]); err != nil {
			return nil, m.refusal(fmt.Errorf("its overlay does not fit: %w", err))
		}
	}
	for _, patch := range m.spec.Patches {
		names, err := PatchAsBazel(dir, m.Files[patch.patchPath()], m.spec.strip)
		if err != nil {
			return nil, m.refusal(fmt.Errorf("its patch %s does not apply alike on each Bazel: %w", patch.name, err))
		}
		for _, name := range names {
			authors[name] = patch.name
		}
	}
	return authors, replaceFile(root, moduleFile, m.Files[moduleFile])
}

// replaceFile writes a file in place of any file or link of its name, and makes the folders above it.
func replaceFile(root srctree.Root, name string, content []byte) error {
	if err := root.MkdirAll(path.Dir(name)); err != nil {
		return err
	}
	if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, err := root.Create(name)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}

// ModuleTree makes the tree that Bazel has for a locked package with registry=, in a folder that the caller removes.
func (f *Fetcher) ModuleTree(ctx context.Context, r *plan.Registry) (Folder, error) {
	module, err := f.LockedModule(ctx, r.Locked)
	if err != nil {
		return Folder{}, err
	}
	folder, err := module.Unpatched(ctx, f.Cache.Temp())
	if err != nil {
		return folder, err
	}
	_, err = module.Complete(folder.Dir)
	for _, patch := range r.Patches {
		if err == nil {
			_, err = PatchAsBazel(folder.Dir, patch.Content, 1)
		}
	}
	if err != nil {
		folder.Remove()
	}
	return folder, err
}

// ModuleListing is [Fetcher.Listing] for the module of a locked package with registry=.
func (f *Fetcher) ModuleListing(ctx context.Context, pkg *plan.Package) (srctree.Listing, error) {
	digest := pkg.Registry.Locked.Tree
	if cached, found := f.recall(digest); found {
		return cached, nil
	}
	folder, err := f.ModuleTree(ctx, pkg.Registry)
	if err != nil {
		return nil, err
	}
	defer folder.Remove()
	listing, err := srctree.ListModule(folder.Dir)
	if err != nil {
		return nil, err
	}
	if listing.Sum() != digest {
		return nil, notTheLockedTree(pkg)
	}
	return listing, f.Remember(ctx, listing)
}
