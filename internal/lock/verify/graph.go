package verify

// This file reads Bazel's module graph. "bazel mod graph" would evaluate every extension of every
// module, so the graph comes from the repository mappings, of which a module's needs no extension.

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A canonical is Bazel's full name of a repository. Its parts are joined by "+", or in Bazel 7 by "~":
// "zlib+" is a module, and "mid++deps+zlib" is from the extension deps of the module mid.
type canonical string

const (
	rootRepo  canonical = ""
	toolsRepo canonical = "bazel_tools"
)

func (c canonical) parts() []string {
	return strings.Split(strings.ReplaceAll(string(c), "~", "+"), "+")
}

// isModule is false for the few modules whose names have one part, which are Bazel's own.
func (c canonical) isModule() bool { return len(c.parts()) == 2 }

func (c canonical) isFromExtension() bool { return len(c.parts()) > 2 }

// name returns a module's name, or the name that an extension gave its repository.
func (c canonical) name() string {
	parts := c.parts()
	if c.isFromExtension() {
		return parts[len(parts)-1]
	}
	return parts[0]
}

// extension returns the start that the names of all repositories of one extension share.
func (c canonical) extension() string { return strings.TrimSuffix(string(c), c.name()) }

// host returns the module that defines a repository's extension, or that calls its use_repo_rule.
func (c canonical) host() canonical {
	parts := c.parts()
	switch {
	case parts[0] == "" || parts[0] == "_main":
		return rootRepo
	case len(parts) == 3:
		return canonical(parts[0])
	}
	return c[:len(parts[0])+1+len(parts[1])]
}

// A mapping holds the repositories that one repository sees, by the names that it has for them.
type mapping map[string]canonical

// nameOf returns the first name for a repository, or "".
func (m mapping) nameOf(repo canonical) string {
	for _, name := range slices.Sorted(maps.Keys(m)) {
		if m[name] == repo {
			return name
		}
	}
	return ""
}

// A moduleGraph holds the mapping of each module.
type moduleGraph struct {
	mappings map[canonical]mapping
	// builtin has the modules that Bazel brings into every graph, such as protobuf and what that needs.
	builtin map[canonical]bool
}

// A graphClient asks a workspace's Bazel about the module graph.
type graphClient struct {
	BazelWorkspace
	// mayFetch lets Bazel download what it needs for an answer.
	mayFetch bool
}

// moduleGraph asks Bazel for the graph, with one command for each level of it.
func (w graphClient) moduleGraph(ctx context.Context) (*moduleGraph, error) {
	g := &moduleGraph{mappings: map[canonical]mapping{}, builtin: map[canonical]bool{}}
	for level := []canonical{rootRepo, toolsRepo}; len(level) > 0; {
		found, err := w.mappings(ctx, level)
		if err != nil {
			return nil, err
		}
		maps.Copy(g.mappings, found)
		next := map[canonical]bool{}
		for _, seen := range found {
			for _, repo := range seen {
				if repo.isModule() && g.mappings[repo] == nil {
					next[repo] = true
				}
			}
		}
		level = slices.Sorted(maps.Keys(next))
	}
	g.markBuiltin(toolsRepo)
	return g, nil
}

func (g *moduleGraph) markBuiltin(module canonical) {
	g.builtin[module] = true
	for _, repo := range g.mappings[module] {
		if repo.isModule() && !g.builtin[repo] {
			g.markBuiltin(repo)
		}
	}
}

// isBazels reports whether Bazel itself brings a module.
func (g *moduleGraph) isBazels(module canonical) bool {
	isWellKnown := module != rootRepo && !module.isModule()
	return isWellKnown || g.builtin[module]
}

// modules returns all modules, sorted, and so with the root first.
func (g *moduleGraph) modules() []canonical { return slices.Sorted(maps.Keys(g.mappings)) }

// usersOf returns the other modules that see a repository.
func (g *moduleGraph) usersOf(repo canonical) []canonical {
	return slices.DeleteFunc(g.modules(), func(module canonical) bool {
		return module == repo || g.mappings[module].nameOf(repo) == ""
	})
}

// mappings asks Bazel for the mappings of some repositories. That of an extension's repository has
// all others of that extension, which Bazel evaluates for it.
func (w graphClient) mappings(ctx context.Context, repos []canonical) (map[canonical]mapping, error) {
	args := []string{"dump_repo_mapping"}
	for _, repo := range repos {
		args = append(args, string(repo))
	}
	out, err := w.mod(ctx, w.mayFetch, args...)
	if err != nil {
		return nil, err
	}
	found := map[canonical]mapping{}
	decoder := json.NewDecoder(strings.NewReader(out))
	for _, repo := range repos {
		seen := mapping{}
		if err := decoder.Decode(&seen); err != nil {
			return nil, fmt.Errorf("cannot read what `bazel mod dump_repo_mapping` prints: %w", err)
		}
		found[repo] = seen
	}
	return found, nil
}

// mod runs "bazel mod". It returns the output even after an error, which is cut to Bazel's last error line.
func (w graphClient) mod(ctx context.Context, mayDownload bool, args ...string) (string, error) {
	words := []string{"mod", "--noshow_progress", "--color=no"}
	if !mayDownload {
		// With --nofetch, Bazel 8 prints nothing once any extension fails.
		words = append(words, "--experimental_repository_disable_download")
	}
	out, err := w.bazel(ctx, append(words, args...)...)
	return out, errorLine(err, strings.LastIndex)
}

// errorLine cuts the output of a failed command to one error line: the first or the last, as find chooses.
func errorLine(err error, find func(text, mark string) int) error {
	const mark = "ERROR: "
	if err == nil || !strings.Contains(err.Error(), mark) {
		return err
	}
	line, _, _ := strings.Cut(err.Error()[find(err.Error(), mark)+len(mark):], "\n")
	return errors.New(strings.TrimSuffix(line, " Type 'bazel help mod' for syntax and help."))
}

// linkedRepositories returns those that the project's targets depend on, other than as tools or implicitly.
// After an error it still returns those that it has found.
func (w graphClient) linkedRepositories(ctx context.Context, mayFetch bool) (map[canonical]bool, error) {
	out, err := w.bazel(ctx, "query", "--keep_going", "--noshow_progress", "--noimplicit_deps", "--notool_deps",
		"--consistent_labels", "--output=label", fmt.Sprintf("--fetch=%t", mayFetch), "deps(//...)")
	linked := map[canonical]bool{}
	for line := range strings.Lines(out) {
		repo, _, _ := strings.Cut(strings.TrimPrefix(line, "@@"), "//")
		linked[canonical(repo)] = true
	}
	return linked, errorLine(err, strings.Index)
}
