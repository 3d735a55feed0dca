package store

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// Boost has about 160 submodules, and few projects nest them more than three deep.
const (
	maxSubmodules     = 2000
	maxSubmoduleDepth = 32
)

var errTooManySubmodules = srctree.Excess(fmt.Sprintf("the source has more than %d submodules", maxSubmodules))

// A Module is a commit in a checkout: the main one, or a submodule at any depth.
type Module struct {
	Commit
	// Path is its folder in the checkout.
	Path string
	// Depth is 0 for the main one.
	Depth int
	// Absolute reports that .gitmodules gives the whole URL, and not one relative to the parent's.
	Absolute bool
	// Skips reports that its .gitmodules leaves out a submodule, with "update = none".
	Skips bool
}

// Modules gets a commit and the submodules that git would check out. Each comes after the one that holds it.
func (s *Git) Modules(ctx context.Context, r GitRequest) ([]Module, error) {
	commit, err := s.Get(ctx, r)
	if err != nil {
		return nil, err
	}
	c := moduleCollector{Git: s, commits: map[string]Commit{}, links: map[string][]gitlink{}}
	if err := c.add(ctx, Module{Commit: commit, Path: "."}); err != nil {
		return nil, err
	}
	return c.modules, nil
}

// A moduleCollector gathers the modules of one checkout. It asks for and lists each commit only
// once, since a few commits that each hold the next one twice make billions of modules.
type moduleCollector struct {
	*Git
	// commits are keyed by ref and URL, and links by the id of the commit that holds them.
	commits map[string]Commit
	links   map[string][]gitlink

	modules []Module
	// submodules counts the gitlinks in modules, including those that are not fetched yet.
	submodules int
}

// add appends a module and then, depth first, its submodules.
func (c *moduleCollector) add(ctx context.Context, parent Module) (err error) {
	links, known := c.links[parent.ID]
	if !known {
		if links, err = gitlinks(ctx, parent.Commit); err != nil {
			return err
		}
		c.links[parent.ID] = links
	}
	isSkipped := func(link gitlink) bool { return link.skipped }
	parent.Skips = slices.ContainsFunc(links, isSkipped)
	links = slices.DeleteFunc(slices.Clone(links), isSkipped)
	c.modules = append(c.modules, parent)
	c.submodules += len(links)
	if c.submodules > maxSubmodules {
		return errTooManySubmodules
	}
	if len(links) > 0 && parent.Depth == maxSubmoduleDepth {
		return srctree.Excess(fmt.Sprintf("submodules are nested more than %d deep", maxSubmoduleDepth))
	}
	for _, link := range links {
		child := Module{
			Path:     filepath.Join(parent.Path, link.path),
			Depth:    parent.Depth + 1,
			Absolute: !isRelative(link.url),
		}
		if fault := link.fault(parent.Origin); fault != "" {
			return fmt.Errorf("the submodule %q %s", child.Path, fault)
		}
		if child.Commit, err = c.getSubmodule(ctx, link, parent.GitRequest); err != nil {
			return fmt.Errorf("the submodule %q: %w", child.Path, err)
		}
		if err := c.add(ctx, child); err != nil {
			return err
		}
	}
	return nil
}

// getSubmodule gets a submodule's commit. A relative URL is tried beside each of the parent's remotes.
func (c *moduleCollector) getSubmodule(ctx context.Context, link gitlink, parent GitRequest) (_ Commit, err error) {
	r := GitRequest{Name: parent.Name, Origin: link.url, Ref: link.commit, Confirm: parent.Confirm}
	if isRelative(link.url) {
		r.Origin = resolveURL(parent.Origin, link.url)
		for _, remote := range parent.Remotes {
			r.Remotes = append(r.Remotes, resolveURL(remote, link.url))
		}
		for _, remote := range c.remotes(parent) {
			r.besideParent = append(r.besideParent, resolveURL(remote, link.url))
		}
	} else {
		r.Remotes = c.Mirrors.Apply(link.url)
	}
	key := r.Ref + r.Origin
	commit, known := c.commits[key]
	if !known {
		commit, err = c.Get(ctx, r)
		c.commits[key] = commit
	}
	commit.GitRequest = r
	return commit, err
}

// fault says why a submodule of the repository at parentURL cannot be fetched, or returns "".
func (link gitlink) fault(parentURL string) string {
	secret := forge.SecretIn(link.url)
	isFolderPath := isPath(link.url) && !isRelative(link.url)
	isFileURLFromServer := strings.HasPrefix(link.url, "file:") && !isLocal(parentURL)
	switch {
	case !filepath.IsLocal(link.path):
		return "has a path that leaves the checkout, which git does not allow"
	case link.url == "":
		return "has no URL in .gitmodules, so git cannot check it out; " +
			"pin a commit that lists or drops it, or use an archive of the source"
	case secret != "":
		return "has " + secret + " in its URL, which would be written to the lock file"
	case link.url[0] == '-' || strings.ContainsFunc(link.url, unicode.IsControl):
		return `has a URL that starts with "-" or has a control character, which git does not allow`
	case isFolderPath || isFileURLFromServer:
		return "is a folder of this machine, which git does not allow"
	}
	return ""
}

// isPath reports whether git takes a URL for a folder's path: it has no ":" before its first "/".
func isPath(url string) bool {
	first, _, _ := strings.Cut(url, "/")
	return !strings.Contains(first, ":")
}

// isRelative reports whether a submodule's URL is relative to that of its parent.
func isRelative(url string) bool {
	return strings.HasPrefix(url, "./") || strings.HasPrefix(url, "../")
}

// isLocal reports whether a URL names a repository on this machine.
func isLocal(url string) bool { return strings.HasPrefix(url, "/") || strings.HasPrefix(url, "file:") }

// resolveURL gives a relative submodule's URL as git does.
func resolveURL(base, relative string) string {
	base = strings.TrimSuffix(base, "/")
	separator := "/" // or the ":" of host:path, once ".." has removed the whole path
	for isRelative(relative) {
		step, rest, _ := strings.Cut(relative, "/")
		if cut := strings.LastIndexAny(base, "/:"); step == ".." && cut >= 0 {
			separator = base[cut : cut+1]
			base = base[:cut]
		}
		relative = rest
	}
	return base + separator + strings.TrimSuffix(relative, "/")
}
