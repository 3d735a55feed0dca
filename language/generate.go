package language

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"path"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/language"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// GenerateRules makes no rules. It only notes what the run covers.
func (l *lockstepLang) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	if l.project == nil {
		return language.GenerateResult{}
	}
	if args.File != nil && (l.witness == nil || len(args.File.Content) > 0) {
		l.witness = args.File
	}
	l.wanted = l.wanted || l.concerns(args)
	if l.barren != nil && l.isBarren(args) {
		l.barren[args.Rel] = true
	}
	return language.GenerateResult{}
}

// isBarren spares the search for manifests a second walk of the tree. Gazelle
// gives a folder after those in it, and one that it leaves out is searched.
func (l *lockstepLang) isBarren(args language.GenerateArgs) bool {
	// BUILD files of other names may exclude what the command line would find.
	return slices.Equal(args.Config.ValidBuildFileNames, workspace.BuildFileNames) &&
		!slices.ContainsFunc(args.RegularFiles, workspace.IsManifestName) &&
		!slices.ContainsFunc(args.Subdirs, func(name string) bool { return !l.barren[path.Join(args.Rel, name)] })
}

func (l *lockstepLang) concerns(args language.GenerateArgs) bool {
	s := l.project.Settings
	holds := func(file settings.File) bool { return path.Dir(file.Path) == args.Rel }
	return args.Rel == s.Out || slices.Contains(args.Subdirs, path.Base(s.Out)) && path.Dir(s.Out) == args.Rel ||
		slices.ContainsFunc(args.RegularFiles, workspace.IsManifestName) ||
		slices.ContainsFunc(s.Manifests, holds) || slices.ContainsFunc(s.Overrides, holds)
}

// DoneGeneratingRules does the work. Gazelle has written nothing yet.
func (l *lockstepLang) DoneGeneratingRules() {
	p := l.project
	if p == nil || !l.wanted {
		return
	}
	planned := l.planned()
	if l.idle {
		return
	}
	changes := p.Changes(planned)
	for _, line := range p.Report() {
		log.Print(line)
	}

	switch {
	case l.mode == "diff":
		l.showDiff(changes)
	case p.Failed():
		os.Exit(2) // an extension has no other way to fail
	case l.mode == "print":
		for _, change := range changes {
			fmt.Printf(">>> %s\n%s", change.New.Path, change.New.Content)
		}
	default:
		if err := output.Write(string(p.Disk), changes); err != nil {
			log.Print(err)
			os.Exit(2)
		}
	}
}

// planned reads the project on first use.
func (l *lockstepLang) planned() *plan.Plan {
	if p := l.project; l.plan == nil {
		manifests := p.ManifestsOutside(l.barren)
		l.idle = manifests.Empty() && p.Settings.RapidsCMake.URL == "" && !p.Failed() && !output.OpenFolder(p.Disk, p.Settings.Out).InUse()
		l.plan = p.Plan(p.Resolve(manifests))
	}
	return l.plan
}

// showDiff prints the changes and makes Gazelle exit with 1. Exiting here would
// hide the other languages' diffs. So it changes Gazelle's memory of what one
// BUILD file held, in the final newline alone: Gazelle counts that as a
// difference, but prints no hunk for it.
func (l *lockstepLang) showDiff(changes []output.Change) {
	if len(changes) == 0 && !l.project.Failed() {
		return
	}
	fmt.Print(output.Diff(changes))
	if len(changes) > 0 && l.patchFile != "" {
		log.Printf("lockstep's diff is on standard output, since %s can hold only BUILD files", l.patchFile)
	}
	switch {
	case l.witness == nil:
		os.Exit(1)
	case len(l.witness.Content) == 0:
		l.witness.Content = []byte("\n")
	default:
		l.witness.Content = bytes.TrimSuffix(l.witness.Content, []byte("\n"))
	}
}
