package targets

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// An Input is a configured package.
type Input struct {
	Request probe.Request
	Survey  *probe.Survey
	// Before lists the tree as Bazel will have it, before the configure step.
	Before srctree.Listing
	// Main is the library that the repository's name stands for.
	Main string
	// Skip holds the targets to leave out.
	Skip []string
	// Label returns the label of another package's library, or of its main one for "".
	Label func(repo, library string) (string, error)
	// SystemTwin returns the manifest's package of which a system library is a copy, or "".
	SystemTwin func(library string) string
}

// An Output is a package's rules, with the files that they need.
type Output struct {
	Rules []buildfile.Rule
	// Files holds what the configure step made, by its path below the platform's folder.
	Files    map[string][]byte
	Headers  map[string]string
	Warnings []string
}

type translator struct {
	Input
	Output
	ctx    context.Context
	repo   string
	tree   *tree
	usages map[*probe.Library]usage
	// faults are all that cannot carry over.
	faults []string
	// exposed maps each library to its public headers, by their spellings.
	exposed map[*probe.Library]map[string]string
}

func (t *translator) failf(library *probe.Library, format string, args ...any) {
	t.faults = append(t.faults, library.Name+": "+fmt.Sprintf(format, args...))
}

// Translate returns the rules, or an error that names all that cannot carry over.
func Translate(ctx context.Context, in Input) (Output, error) {
	own := in.Request.Packages[len(in.Request.Packages)-1]
	t := &translator{Input: in, ctx: ctx, repo: own.Repo, usages: map[*probe.Library]usage{}, exposed: map[*probe.Library]map[string]string{}}
	var err error
	if t.tree, err = newTree(in); err != nil {
		return Output{}, err
	}
	libraries := Libraries(in.Survey, own.Repo, in.Skip)
	for _, library := range libraries {
		t.Rules = append(t.Rules, t.library(library)...)
	}
	if ctx.Err() != nil {
		return Output{}, ctx.Err()
	}
	t.addInstalledHeaders(libraries)
	t.checkRules()

	t.Files = t.tree.made
	for _, name := range slices.Sorted(maps.Keys(t.Files)) {
		if t.tree.leaks(string(t.Files[name])) {
			t.faults = append(t.faults, "the configure step writes an absolute path of this machine into "+name)
		}
	}
	if len(t.faults) > 0 {
		return Output{}, errors.New("this cannot carry over to Bazel:\n    " + t.tree.tidy(strings.Join(unique(t.faults), "\n    ")) +
			"\n  Turn it off with option=, leave its target out with skip_target=, or write a BUILD file for build_file=.")
	}
	return t.Output, nil
}

// Libraries returns those of one package that are not skipped.
func Libraries(s *probe.Survey, repo string, skip []string) []*probe.Library {
	return slices.DeleteFunc(slices.Clone(s.Libraries), func(l *probe.Library) bool { return l.Repo != repo || slices.Contains(skip, l.Name) })
}
