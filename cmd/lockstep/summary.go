package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// This file sums up lines of one kind on a terminal, so that they do not hide the others.
// A pipe, a file and --verbose get every line.

// maxAlike is how many lines of one kind a terminal gets as they are.
const maxAlike = 3

// sumsUp reports whether the lines that go to a stream are to be summed up.
func (o *options) sumsUp(stream terminal) bool { return stream.exists() && !o.verbose }

// sumUp replaces the items of each kind that has more than maxAlike with their summary, at
// the place of the first. The other items stay, and so do all whose kind is "".
func sumUp[T any](items []T, kindOf func(T) string, summary func(alike []T) T) []T {
	byKind := map[string][]T{}
	for _, item := range items {
		kind := kindOf(item)
		byKind[kind] = append(byKind[kind], item)
	}
	var result []T
	isSummed := map[string]bool{}
	for _, item := range items {
		switch kind := kindOf(item); {
		case kind == "" || len(byKind[kind]) <= maxAlike:
			result = append(result, item)
		case !isSummed[kind]:
			isSummed[kind] = true
			result = append(result, summary(byKind[kind]))
		}
	}
	return result
}

// listNames returns the first few names of some items, and counts the rest.
func listNames[T any](items []T, nameOf func(T) string) string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = nameOf(item)
	}
	return message.List(names)
}

// sayChanges lists the files that were written. It sums up only those in the output folder, which are not the user's.
func (r *run) sayChanges(changes []output.Change) {
	folder := r.project.Settings.Out + "/"
	isGenerated := func(change output.Change) bool { return strings.HasPrefix(change.New.Path, folder) }
	own := slices.DeleteFunc(slices.Clone(changes), isGenerated)
	if r.sumsUp(r.console.errTerminal) && len(changes)-len(own) > maxAlike {
		counts := map[string]int{}
		for _, change := range changes {
			if isGenerated(change) {
				counts[change.Verb()]++
			}
		}
		var parts []string
		for _, verb := range slices.Sorted(maps.Keys(counts)) {
			parts = append(parts, fmt.Sprintf("%sd %s", verb, message.Count(counts[verb], "file", "files")))
		}
		r.say("%s in %s", message.List(parts), folder)
		changes = own
	}
	for _, change := range changes {
		r.say("%sd %s", change.Verb(), change.New.Path)
	}
}

// sayHints prints what the user may want to do about the packages.
func (r *run) sayHints(hints []plan.Hint) {
	if r.sumsUp(r.console.errTerminal) {
		kindOf := func(hint plan.Hint) string { return string(hint.Kind) }
		hints = sumUp(hints, kindOf, func(alike []plan.Hint) plan.Hint {
			keys := listNames(alike, func(hint plan.Hint) string { return hint.Package })
			return plan.Hint{Package: keys, Text: string(alike[0].Kind) + " (--verbose has each)"}
		})
	}
	for _, hint := range hints {
		r.cmd.PrintErrf("hint: %s: %s\n", hint.Package, hint.Text)
	}
}

// sumUpWarnings keeps the first of many warnings about packages that open with the same words, and counts the rest.
// Errors are never summed up, and neither is a package's second warning of a kind, which its key would not stand for.
func sumUpWarnings(diagnostics []resolver.Diagnostic) []resolver.Diagnostic {
	kinds := map[resolver.Diagnostic]string{}
	isTaken := map[[2]string]bool{}
	for _, d := range diagnostics {
		end := strings.IndexAny(d.Message+";", ":,;")
		kind := cmp.Or(d.Message[:end], d.Message)
		if place := [2]string{kind, d.Package}; d.Severity == resolver.Warning && d.Package != "" && !isTaken[place] {
			isTaken[place] = true
			kinds[d] = kind
		}
	}
	kindOf := func(d resolver.Diagnostic) string { return kinds[d] }
	return sumUp(diagnostics, kindOf, func(alike []resolver.Diagnostic) resolver.Diagnostic {
		first := alike[0]
		keys := listNames(alike[1:], func(d resolver.Diagnostic) string { return d.Package })
		first.Message += fmt.Sprintf("\nLikewise for %s (--verbose has each).", keys)
		return first
	})
}
