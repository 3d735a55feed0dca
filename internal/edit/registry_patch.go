package edit

import (
	"cmp"
	"context"

	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
)

// LockWithRegistryPatches is [lock.Locker.Update], but first gives each of the packages
// one more patch if its registry changes sources that the manifest's tree has too.
func (s *Session) LockWithRegistryPatches(
	ctx context.Context, locker lock.Locker, keys []string,
) (project.Update, error) {
	if err := s.copyRegistryPatches(ctx, locker, keys); err != nil {
		return project.Update{}, err
	}
	update, err := locker.Update(ctx, s.project.WithFiles(s.staged()), keys, s.staged()...)
	if err != nil {
		return update, err
	}
	return update, s.checkUnchanged(update.Changes)
}

// copyRegistryPatches stages those patches for the packages with the keys, or for all if there is no key.
func (s *Session) copyRegistryPatches(ctx context.Context, locker lock.Locker, keys []string) error {
	packages, err := s.selectPackages(project.WithoutLock, keys)
	if err != nil {
		return err
	}
	changes := locker.RegistryChanges(ctx, cmp.Or(s.project.Lock, lockfile.New()), packages)
	for _, pkg := range packages {
		change, found := changes[pkg.Name]
		if !found {
			continue
		}
		if err := s.addPatch(pkg.Package, change.Description, change.Diff); err != nil {
			return err
		}
	}
	return nil
}
