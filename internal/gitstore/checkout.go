package gitstore

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/command"
	"github.com/lockstep-build/lockstep/internal/plan"
)

const maxSubmoduleDepth = 32

// A Module is a commit in a checkout: the main one, or a submodule at any depth.
type Module struct {
	Commit
	// Path is its folder in the checkout.
	Path string
	// Depth is 0 for the main one.
	Depth int
	// Absolute reports that .gitmodules gives the whole URL.
	Absolute bool
}

// Modules gets a commit and all of its submodules. Each comes after the one that holds it.
func (s *Store) Modules(ctx context.Context, r Request) ([]Module, error) {
	commit, err := s.Get(ctx, r)
	if err != nil {
		return nil, err
	}
	return s.withSubmodules(ctx, Module{Commit: commit, Path: "."})
}

func (s *Store) withSubmodules(ctx context.Context, parent Module) ([]Module, error) {
	if parent.Depth > maxSubmoduleDepth {
		return nil, fmt.Errorf("submodules are nested more than %d deep", maxSubmoduleDepth)
	}
	links, err := gitlinks(ctx, parent.Commit)
	if err != nil {
		return nil, err
	}
	modules := []Module{parent}
	for _, link := range links {
		child := Module{Path: filepath.Join(parent.Path, link.path), Depth: parent.Depth + 1, Absolute: !isRelative(link.url)}
		if link.url == "" || !filepath.IsLocal(link.path) {
			return nil, fmt.Errorf("the submodule %q has no URL in .gitmodules, so git cannot check it out; "+
				"pin a commit that lists or drops it, or use an archive of the source", child.Path)
		} else if secret := plan.SecretIn(link.url); secret != "" {
			return nil, fmt.Errorf("the URL of the submodule %q has %s, which would be written to the lock file", child.Path, secret)
		} else if child.Absolute && !strings.Contains(link.url, ":") || strings.HasPrefix(link.url, "file:") && !isLocal(parent.Origin) {
			return nil, fmt.Errorf("the submodule %q is a folder of this machine, which git does not allow", child.Path)
		}
		r := Request{Name: parent.Name, Origin: link.url, Remotes: s.Mirrors.Apply(link.url), Ref: link.commit, Confirm: parent.Confirm}
		if !child.Absolute {
			r.Origin, r.Remotes = resolveURL(parent.Origin, link.url), nil
			for _, remote := range parent.Remotes {
				r.Remotes = append(r.Remotes, resolveURL(remote, link.url))
			}
		}
		if child.Commit, err = s.Get(ctx, r); err != nil {
			return nil, fmt.Errorf("the submodule %q: %w", child.Path, err)
		}
		nested, err := s.withSubmodules(ctx, child)
		if err != nil {
			return nil, err
		}
		modules = append(modules, nested...)
	}
	return modules, nil
}

type gitlink struct{ path, commit, url string }

// gitlinks returns the submodules that a commit holds itself.
func gitlinks(ctx context.Context, c Commit) ([]gitlink, error) {
	tree, err := command.Git(ctx, c.Dir, "--git-dir=.", "ls-tree", "-r", "-z", c.ID)
	if err != nil {
		return nil, fmt.Errorf("the cache's copy of the commit is damaged; delete %s:%s", c.Dir, command.Indent(err))
	}
	var links []gitlink
	for line := range strings.SplitSeq(tree, "\x00") {
		if rest, ok := strings.CutPrefix(line, "160000 commit "); ok {
			commit, path, _ := strings.Cut(rest, "\t")
			links = append(links, gitlink{path: path, commit: commit})
		}
	}
	if len(links) == 0 {
		return nil, nil
	}
	config, err := command.Git(ctx, c.Dir, "--git-dir=.", "config", "--blob", c.ID+":.gitmodules", "--null", "--list")
	if err != nil && !command.Failed(err) {
		return nil, err
	}
	values := map[string]string{}
	for setting := range strings.SplitSeq(config, "\x00") {
		name, value, _ := strings.Cut(setting, "\n")
		values[name] = value
	}
	for name, path := range values {
		section, isPath := strings.CutSuffix(name, ".path")
		if i := slices.IndexFunc(links, func(link gitlink) bool { return link.path == path }); isPath && i >= 0 {
			links[i].url = values[section+".url"]
		}
	}
	return links, nil
}

func isRelative(url string) bool {
	return strings.HasPrefix(url, "./") || strings.HasPrefix(url, "../")
}
func isLocal(url string) bool { return strings.HasPrefix(url, "/") || strings.HasPrefix(url, "file:") }

// resolveURL gives a relative submodule's URL as git does.
func resolveURL(base, relative string) string {
	base, separator := strings.TrimSuffix(base, "/"), "/"
	for isRelative(relative) {
		step, rest, _ := strings.Cut(relative, "/")
		if cut := strings.LastIndexAny(base, "/:"); step == ".." && cut >= 0 {
			base, separator = base[:cut], base[cut:cut+1]
		}
		relative = rest
	}
	return base + separator + strings.TrimSuffix(relative, "/")
}

// CheckOut writes modules into a folder, as work trees.
func CheckOut(ctx context.Context, modules []Module, dir string) error {
	for _, module := range modules {
		at := filepath.Join(dir, module.Path)
		if err := os.MkdirAll(at, 0o777); err != nil {
			return err
		}
		depth := "--depth=1"
		if module.History {
			depth = "--update-shallow"
		}
		for _, args := range [][]string{
			{"init", "--quiet", "--template="},
			{"-c", "gc.auto=0", "-c", "maintenance.auto=false", "fetch", "--quiet", "--no-tags", depth, module.Dir, Branch},
			{"checkout", "--quiet", "--detach", module.ID, "--"},
		} {
			if _, err := command.Git(ctx, at, args...); err != nil {
				return fmt.Errorf("cannot check out %s: %w", module.ID, err)
			}
		}
	}
	return nil
}
