package store

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// Boost has about 160 submodules, and few projects nest them more than three deep.
const maxSubmodules, maxSubmoduleDepth = 2000, 32

var errTooManySubmodules = srctree.Excess(fmt.Sprintf("the source has more than %d submodules", maxSubmodules))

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
func (s *Git) Modules(ctx context.Context, r GitRequest) ([]Module, error) {
	commit, err := s.Get(ctx, r)
	if err != nil {
		return nil, err
	}
	w := walk{Git: s, commits: map[string]Commit{}, links: map[string][]gitlink{}}
	if err := w.add(ctx, Module{Commit: commit, Path: "."}); err != nil {
		return nil, err
	}
	return w.modules, nil
}

// A walk collects the modules of one checkout. It asks for and lists each commit
// once, since a few commits that hold each other twice make billions of modules.
type walk struct {
	*Git
	commits map[string]Commit
	links   map[string][]gitlink

	modules    []Module
	submodules int
}

func (w *walk) add(ctx context.Context, parent Module) (err error) {
	links, known := w.links[parent.ID]
	if !known {
		if links, err = gitlinks(ctx, parent.Commit); err != nil {
			return err
		}
		w.links[parent.ID] = links
	}
	w.modules = append(w.modules, parent)
	if w.submodules += len(links); w.submodules > maxSubmodules {
		return errTooManySubmodules
	} else if len(links) > 0 && parent.Depth == maxSubmoduleDepth {
		return srctree.Excess(fmt.Sprintf("submodules are nested more than %d deep", maxSubmoduleDepth))
	}
	for _, link := range links {
		child := Module{Path: filepath.Join(parent.Path, link.path), Depth: parent.Depth + 1, Absolute: !isRelative(link.url)}
		if fault := link.fault(parent.Origin); fault != "" {
			return fmt.Errorf("the submodule %q %s", child.Path, fault)
		}
		if child.Commit, err = w.get(ctx, link, parent.GitRequest); err != nil {
			return fmt.Errorf("the submodule %q: %w", child.Path, err)
		}
		if err := w.add(ctx, child); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) get(ctx context.Context, link gitlink, parent GitRequest) (commit Commit, err error) {
	r := GitRequest{Name: parent.Name, Origin: link.url, Remotes: w.Mirrors.Apply(link.url), Ref: link.commit, Confirm: parent.Confirm}
	if isRelative(link.url) {
		r.Origin, r.Remotes = resolveURL(parent.Origin, link.url), nil
		for _, remote := range parent.Remotes {
			r.Remotes = append(r.Remotes, resolveURL(remote, link.url))
		}
	}
	key := r.Ref + r.Origin
	commit, known := w.commits[key]
	if !known {
		commit, err = w.Get(ctx, r)
		w.commits[key] = commit
	}
	commit.GitRequest = r
	return commit, err
}

// fault says why a submodule of the repository at a URL cannot be fetched, or returns "".
func (link gitlink) fault(parent string) string {
	switch secret := plan.SecretIn(link.url); {
	case link.url == "" || !filepath.IsLocal(link.path):
		return "has no URL in .gitmodules, so git cannot check it out; pin a commit that lists or drops it, or use an archive of the source"
	case secret != "":
		return "has " + secret + " in its URL, which would be written to the lock file"
	case link.url[0] == '-' || strings.ContainsFunc(link.url, unicode.IsControl):
		return `has a URL that starts with "-" or has a control character, which git does not allow`
	case !isRelative(link.url) && isPath(link.url) || strings.HasPrefix(link.url, "file:") && !isLocal(parent):
		return "is a folder of this machine, which git does not allow"
	}
	return ""
}

// isPath reports whether git takes a URL for a folder's path: it has no ":" before its first "/".
func isPath(url string) bool {
	first, _, _ := strings.Cut(url, "/")
	return !strings.Contains(first, ":")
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
