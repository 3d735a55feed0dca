package lock

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// Defaults gives the project's lock, in memory, the defaults of rapids-cmake, and returns that file.
// It locks no package, so that none can stop it.
func (l Locker) Defaults(ctx context.Context, p *project.Project) (output.File, error) {
	if p.Settings.RapidsCMake.URL == "" {
		return output.File{}, errors.New("no directive names a rapids-cmake; `lockstep init` writes one")
	}
	if p.Lock == nil {
		p.Lock = lockfile.New()
	}
	l.updateDefaults(ctx, p, l.Upgrade)
	return output.File{Path: lockfile.Name, Content: p.Lock.Bytes()}, project.Err(l.Diagnostics)
}

// UpdateDefaults does the work of "lockstep lock --defaults". It returns the lock with the generated files.
func (l Locker) UpdateDefaults(ctx context.Context, p *project.Project) (project.Update, error) {
	lock, err := l.Defaults(ctx, p)
	if err != nil {
		return project.Update{}, err
	}
	loaded, err := p.Load(project.LoadOptions{}, l.Diagnostics)
	if err != nil {
		return project.Update{}, err
	}
	changes, err := loaded.Changes(l.Diagnostics, lock)
	return project.Update{Changes: changes, Hints: loaded.DefaultsHints()}, err
}

// updateDefaults pins the rapids-cmake that the settings name, or drops it if they name none.
func (l Locker) updateDefaults(ctx context.Context, p *project.Project, upgrade bool) {
	named := p.Settings.RapidsCMake
	wanted := lockfile.Source{URL: named.URL, Ref: named.Ref}
	if wanted.URL == "" {
		p.Lock.RapidsCMake = nil
		return
	}
	if old := p.Lock.RapidsCMake; old != nil && old.Source == wanted && !upgrade {
		return
	}
	defaults, err := l.readDefaults(ctx, wanted, p.Settings.Mirrors)
	p.Lock.RapidsCMake = defaults
	if err != nil {
		l.Diagnostics.Errorf(named.Pos, "", "%v", err)
	}
}

// readDefaults checks out rapids-cmake, and returns the files of it that the resolver reads.
func (l Locker) readDefaults(
	ctx context.Context, wanted lockfile.Source, mirrors settings.Mirrors,
) (*lockfile.Defaults, error) {
	commit, err := l.Fetcher.Git.Get(ctx, store.GitRequest{
		Name:    "rapids-cmake",
		Origin:  wanted.URL,
		Remotes: mirrors.Apply(wanted.URL),
		Ref:     wanted.Ref,
	})
	if err != nil {
		return nil, err
	}
	folder, err := fetch.Source{Modules: []store.Module{{Commit: commit}}}.Unpatched(ctx, l.Fetcher.Cache.Temp())
	if err != nil {
		return nil, err
	}
	defer folder.Remove()

	defaults := &lockfile.Defaults{Source: wanted, Commit: commit.ID, Files: map[string]lockfile.Text{}}
	files := os.DirFS(folder.Dir)
	err = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || !isNeeded(name) {
			return err
		}
		content, err := fs.ReadFile(files, name)
		defaults.Files[name] = lockfile.TextOf(content)
		return err
	})
	if _, found := defaults.Files[lockfile.DefaultsManifest]; err == nil && !found {
		err = fmt.Errorf("%s has no %s; name a copy of rapids-cmake", wanted.URL, lockfile.DefaultsManifest)
	}
	return defaults, err
}

// isNeeded reports whether the lock keeps a file of rapids-cmake. It keeps
// every patch, since an override may select one that the defaults do not.
func isNeeded(name string) bool {
	if path.Ext(name) == ".diff" || path.Ext(name) == ".patch" {
		return strings.HasPrefix(name, path.Dir(lockfile.DefaultsManifest)+"/")
	}
	return name == "VERSION" || name == "RAPIDS_BRANCH" || name == lockfile.DefaultsManifest
}
