package verify

// This file asks Bazel for the sources that no module's file tells. "bazel mod show_repo" is the
// last resort, since it evaluates every extension, and in Bazel 7 fails if any one does.

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// bazelsLock is where Bazel records what each extension declares, unless that is marked as reproducible.
const bazelsLock = "MODULE.bazel.lock"

// maxNamed is how many repositories one warning names.
const maxNamed = 5

// keepBazelsLock returns a function that puts Bazel's lock back as it is now, since the search adds to it.
// A signal puts it back too.
func keepBazelsLock(ctx context.Context, disk workspace.Disk) func() error {
	content, err := input.Bytes(disk, bazelsLock, input.MaxMade)
	before := output.File{Path: bazelsLock, Content: content, Exact: true, Absent: errors.Is(err, fs.ErrNotExist)}
	if err != nil && !before.Absent {
		return func() error { return nil }
	}
	var failure atomic.Pointer[error]
	failure.Store(new(error))
	restore := output.Defer(ctx, func() {
		changes, err := output.Compare(disk, []output.File{before})
		// This write is none of the run's results, and must go on after a signal.
		err = cmp.Or(err, output.Write(context.Background(), string(disk), changes))
		failure.Store(&err)
	})
	return func() error {
		restore()
		return *failure.Load()
	}
}

// askForUpstreams fills in the upstreams that are not known, and notes those that stay so.
func (s *copySearch) askForUpstreams(ctx context.Context, others []otherRepo) {
	// learn takes some answers, and returns the repositories that still lack one.
	learn := func(answers map[canonical][]string) (unknown []canonical) {
		for i, other := range others {
			if upstreams, found := answers[other.repo]; found {
				others[i].upstreams = upstreams
				others[i].isKnown = true
			} else if !other.isKnown {
				unknown = append(unknown, other.repo)
			}
		}
		return unknown
	}
	unknown := learn(s.recordedUpstreams(ctx, others))
	if len(unknown) == 0 {
		return
	}
	shown, err := s.bazel.shownUpstreams(ctx, unknown)
	var names []string
	for _, repo := range learn(shown) {
		names = append(names, "@@"+string(repo))
	}
	guessUpstreams(others)
	if len(names) > 0 {
		s.noteUnshown(names, err)
	}
}

// noteUnshown notes the repositories that "bazel mod show_repo" has not shown. Its error is left out,
// since that is long, and mostly about an extension of Bazel's own that has nothing to do with them.
func (s *copySearch) noteUnshown(names []string, err error) {
	cause := "`bazel mod show_repo` does not tell the source"
	if err != nil {
		cause = "`bazel mod show_repo " + names[0] + "` fails"
	}
	if more := len(names) - maxNamed; more > 0 {
		names = append(names[:maxNamed], fmt.Sprintf("and %d more", more))
	}
	s.noteGap(strings.Join(names, ", "), errors.New(cause))
}

// guessUpstreams gives each repository that is still not known those addresses in its extension that can only be
// its own: all that no other repository has if it is the one such repository, and else those that have its name.
func guessUpstreams(others []otherRepo) {
	byExtension := map[string][]*otherRepo{}
	taken := map[string][]string{}
	for i, other := range others {
		if key := other.repo.extension(); other.isKnown {
			taken[key] = append(taken[key], other.upstreams...)
		} else if other.repo.isFromExtension() {
			byExtension[key] = append(byExtension[key], &others[i])
		}
	}
	for key, unknown := range byExtension {
		for _, project := range unknown[0].from.mentionedUpstreams() {
			for _, other := range unknown {
				isNamed := strings.HasSuffix(plan.NameStem(other.repo.name()), plan.NameStem(path.Base(project)))
				isOnly := len(unknown) == 1 && !slices.Contains(taken[key], project)
				if isNamed || isOnly {
					other.upstreams = append(other.upstreams, project)
				}
			}
		}
	}
}

// A bazelLock is the part of Bazel's lock that holds repositories: by extension, by platform, and by name.
type bazelLock struct {
	ModuleExtensions map[string]map[string]struct {
		GeneratedRepoSpecs map[string]struct {
			Attributes struct {
				URLs        []string
				URL, Remote string
			}
		}
	}
}

// recordedUpstreams has Bazel record the extensions of the unknown repositories in its lock, and reads those there.
func (s *copySearch) recordedUpstreams(ctx context.Context, others []otherRepo) map[canonical][]string {
	keys := map[canonical]string{}
	asked := map[string]bool{}
	args := []string{"dump_repo_mapping", "--lockfile_mode=update"}
	for _, other := range others {
		if !other.isKnown && other.from.file != "" {
			keys[other.repo] = other.from.file + "%" + other.from.name
			if host := other.repo.host(); host != rootRepo {
				keys[other.repo] = "@@" + string(host) + keys[other.repo]
			}
			if !asked[other.repo.extension()] { // One repository stands for its whole extension.
				asked[other.repo.extension()] = true
				args = append(args, string(other.repo))
			}
		}
	}
	if len(keys) == 0 {
		return nil
	}
	if _, err := s.bazel.mod(ctx, s.bazel.mayFetch, args...); err != nil {
		return nil
	}
	var lock bazelLock
	text, _ := input.Bytes(workspace.Disk(s.bazel.Root), bazelsLock, input.MaxMade)
	_ = json.Unmarshal(text, &lock) // Another rule may give these attributes other types. The rest is still read.
	recorded := map[canonical][]string{}
	for repo, key := range keys {
		for _, result := range lock.ModuleExtensions[key] {
			if spec, found := result.GeneratedRepoSpecs[repo.name()]; found {
				a := spec.Attributes
				recorded[repo] = append(recorded[repo], projectsOf(append(a.URLs, a.URL), a.Remote)...)
			}
		}
	}
	return recorded
}

// shownUpstreams asks Bazel for the upstreams of some repositories. The result lacks those that it could not tell.
func (w graphClient) shownUpstreams(ctx context.Context, repos []canonical) (map[canonical][]string, error) {
	args := []string{"show_repo"}
	for _, repo := range repos {
		args = append(args, "@@"+string(repo))
	}
	// The extensions that matter are evaluated by now. With no downloads the others fail fast, which Bazel 8 bears.
	out, err := w.mod(ctx, false, args...)
	shown := parseShownRepos(out)
	if len(shown) < len(repos) && w.mayFetch {
		out, err = w.mod(ctx, true, args...)
		shown = parseShownRepos(out)
	}
	return shown, err
}

// parseShownRepos reads the output of "bazel mod show_repo", which has a heading and a call for each repository.
func parseShownRepos(out string) map[canonical][]string {
	shown := map[canonical][]string{}
	for _, section := range strings.Split("\n"+out, "\n## @@")[1:] {
		repo, text, _ := strings.Cut(section, ":\n")
		if file := starlark.Parse("show_repo.bzl", []byte(text), new(resolver.Diagnostics)); file != nil {
			shown[canonical(repo)], _ = declaredUpstreams([]*starlark.File{file}, "name", repo)
		}
	}
	return shown
}
