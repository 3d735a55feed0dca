package language

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/language"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// GenerateRules makes no rules. It only notes what the run covers.
func (l *lockstepLang) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	if l.project == nil {
		return language.GenerateResult{}
	}
	if args.File != nil {
		// showDiff prefers a file that is not empty.
		if l.comparedFile == nil || len(args.File.Content) > 0 {
			l.comparedFile = args.File
		}
	}
	l.wanted = l.wanted || l.concerns(args)
	if l.withoutManifest != nil && l.hasNoManifestBelow(args) {
		l.withoutManifest[args.Rel] = true
	}
	return language.GenerateResult{}
}

// hasNoManifestBelow reports whether Gazelle's walk shows that the search for manifests can skip a folder.
// Gazelle visits a folder after those in it, and one that it has not visited must be searched.
func (l *lockstepLang) hasNoManifestBelow(args language.GenerateArgs) bool {
	// BUILD files of other names may exclude what the command line would find.
	return slices.Equal(args.Config.ValidBuildFileNames, workspace.BuildFileNames) &&
		!slices.ContainsFunc(args.RegularFiles, workspace.IsManifestName) &&
		!slices.ContainsFunc(args.Subdirs, func(name string) bool { return !l.withoutManifest[path.Join(args.Rel, name)] })
}

// concerns reports whether a folder is the output folder or its parent, or holds a manifest.
func (l *lockstepLang) concerns(args language.GenerateArgs) bool {
	s := l.project.Settings
	holds := func(file settings.File) bool { return path.Dir(file.Path) == args.Rel }
	holdsOut := path.Dir(s.Out) == args.Rel && slices.Contains(args.Subdirs, path.Base(s.Out))
	return args.Rel == s.Out || holdsOut ||
		slices.ContainsFunc(args.RegularFiles, workspace.IsManifestName) ||
		slices.ContainsFunc(s.Manifests, holds) || slices.ContainsFunc(s.Overrides, holds)
}

// DoneGeneratingRules does the work. Gazelle has written nothing yet.
func (l *lockstepLang) DoneGeneratingRules() {
	if l.project == nil || !l.wanted {
		return
	}
	if l.mode != "diff" && l.mode != "print" {
		root := string(l.project.Disk)
		release, err := project.TakeTurn(context.Background(), root, func(line string) { l.sayf("%s", line) })
		if err != nil {
			l.fail(err)
		}
		defer release()
		// Another run may have changed the lock since Gazelle started.
		l.diagnostics = nil
		l.project, _ = project.Open(root, nil, &l.diagnostics)
	}
	loaded := l.load()
	if l.idle {
		return
	}
	changes, err := loaded.Changes(&l.diagnostics)
	for _, d := range l.diagnostics.Shown() {
		l.sayf("%s", d)
	}

	switch {
	case l.mode == "diff":
		if len(changes) > 0 || err != nil {
			l.showDiff(changes)
		}
	case err != nil:
		l.fail(err)
	case l.mode == "print":
		for _, change := range changes {
			l.print(fmt.Sprintf(">>> %s\n%s", change.New.Path, change.New.Content))
		}
	default:
		l.write(string(loaded.Disk), changes)
	}
}

// write makes the changes. A signal that comes meanwhile ends Gazelle only when they are all made, or none is.
func (l *lockstepLang) write(root string, changes []output.Change) {
	if len(changes) == 0 {
		return
	}
	ctx, guard := output.Watch(context.Background())
	err := output.Write(ctx, root, changes)
	if isInterrupted := guard.Close(); isInterrupted {
		err = errors.New(guard.Summary())
	}
	if err != nil {
		l.fail(err)
	}
}

// fail ends Gazelle with the status for bad input, since an extension has no other way to fail.
func (l *lockstepLang) fail(err error) {
	if !errors.Is(err, project.ErrReported) {
		l.sayf("%v", err)
	}
	os.Exit(2)
}

// load reads the manifests on first use. After an error the plan has no package.
func (l *lockstepLang) load() *project.Loaded {
	if l.loaded == nil {
		p := l.project
		manifests := p.FindManifests(l.withoutManifest, &l.diagnostics)
		l.idle = !p.HasManifest(manifests) && !l.diagnostics.HasErrors() &&
			!output.OpenFolder(p.Disk, p.Settings.Out).InUse()
		l.loaded, _ = p.Load(project.LoadOptions{Manifests: &manifests}, &l.diagnostics)
	}
	return l.loaded
}

// showDiff prints the changes and makes Gazelle exit with 1. Exiting here would
// hide the other languages' diffs. So it changes Gazelle's memory of what one
// BUILD file held, in the final newline alone: Gazelle counts that as a
// difference, but prints no hunk for it.
func (l *lockstepLang) showDiff(changes []output.Change) {
	l.print(output.Diff(changes))
	if len(changes) > 0 && l.patchFile != "" {
		l.sayf("lockstep's diff is on standard output, since %s can hold only BUILD files", l.patchFile)
	}
	switch {
	case l.comparedFile == nil:
		os.Exit(1)
	case len(l.comparedFile.Content) == 0:
		l.comparedFile.Content = []byte("\n")
	default:
		l.comparedFile.Content = bytes.TrimSuffix(l.comparedFile.Content, []byte("\n"))
	}
}
