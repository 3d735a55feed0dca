package offline

import (
	"cmp"
	"context"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
)

// addRepositories copies each commit, submodules included, from the cache into its URL's bare repository.
func (b bundle) addRepositories(ctx context.Context, modules []store.Module) error {
	slices.SortStableFunc(modules, func(a, b store.Module) int { return cmp.Compare(fetchOrder(a), fetchOrder(b)) })
	b.nameRepositories(modules)

	for _, module := range modules {
		dir := filepath.Join(b.stage, b.remotes[module.Origin])
		gitDir := "--git-dir=" + dir
		branch := "refs/heads/lockstep-" + module.ID
		fetchFromCache := []string{gitDir, "fetch", "--quiet", "--no-tags", "--update-shallow", module.Dir}
		steps := [][]string{
			{"init", "--quiet", "--bare", dir},
			slices.Concat(fetchFromCache, []string{store.Branch + ":" + branch}),
			{gitDir, "symbolic-ref", "HEAD", branch},
		}
		if module.IsTagID() {
			// The builds ask for the tag's object itself.
			steps = append(steps, slices.Concat(fetchFromCache, []string{module.Ref + ":refs/tags/lockstep-" + module.Ref}))
		} else if module.Ref != module.ID {
			// With no lock the builds ask for the ref by name, so a tag of that name must exist.
			steps = append(steps, []string{gitDir, "update-ref", "refs/tags/" + module.Ref, module.ID})
		}
		for _, args := range steps {
			if _, err := command.Git(ctx, b.stage, args...); err != nil {
				return err
			}
		}
		// This file holds a path of this machine.
		if err := os.RemoveAll(filepath.Join(dir, "FETCH_HEAD")); err != nil {
			return err
		}
	}
	return nil
}

// commitsOf returns the commits of all git sources.
func commitsOf(fetched []fetch.Fetched, registry Registry) []store.Module {
	var commits []store.Module
	for _, f := range fetched {
		commits = append(commits, f.Cached.Modules...)
	}
	for _, module := range registry.Modules {
		commits = append(commits, module.Source.Modules...)
	}
	return commits
}

// fetchOrder puts whole histories before shallow commits, since a shallow commit would cut a history that came later.
func fetchOrder(module store.Module) int {
	if _, err := os.Stat(filepath.Join(module.Dir, "shallow")); err == nil {
		return 1
	}
	return 0
}

// unsafeInName matches the characters that are replaced in the name of a repository's folder.
var unsafeInName = regexp.MustCompile(`[^\w.-]`)

// nameRepositories gives each URL its repository. Modules that share any URL,
// as through one mirror, must share a repository.
func (b bundle) nameRepositories(modules []store.Module) {
	for _, module := range modules {
		base := unsafeInName.ReplaceAllString(strings.TrimSuffix(path.Base(module.Origin), ".git"), "_")
		name := "git/" + base + "-" + srctree.SHA256([]byte(module.Origin))[:8] + ".git"
		for _, url := range append([]string{module.Origin}, module.Remotes...) {
			// If this URL has a repository already, all the URLs that share it move to the new one.
			for other, old := range b.remotes {
				if old == b.remotes[url] && other != url {
					b.remotes[other] = name
				}
			}
			b.remotes[url] = name
		}
	}
}
