// Package language is lockstep's Gazelle extension. Add "@lockstep//language"
// to the languages of a gazelle_binary.
//
// A run does what "lockstep generate" does, with the lockstep_* directives of
// the root BUILD file as its settings. It adds no rule to any BUILD file of
// the user's.
//
// The extension acts when Gazelle updates the root, the output folder or a
// folder that holds a manifest. It then reads all of the project's manifests,
// so a run on one folder never drops the packages of another.
//
// It also tells gazelle_cc which package has a header, so that an #include
// resolves to that package's target.
//
// With -mode=diff it prints a diff, writes nothing, and makes Gazelle exit
// with 1 if a file is stale. With -mode=print it prints the stale files.
package language

import (
	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/resolver"
)

const name = "lockstep"

type lockstepLang struct {
	language.BaseLang
	language.BaseLifecycleManager

	// updating is false for commands other than update and fix.
	updating bool
	// mode and patchFile are the values of Gazelle's own -mode and -patch.
	mode, patchFile string

	// project is nil if this run leaves lockstep out.
	project     *project.Project
	diagnostics resolver.Diagnostics
	// loaded is nil until it is needed.
	loaded *project.Loaded
	// idle is true for a project with no manifest, no output and no error. That is
	// no fault, since one gazelle_binary may serve several projects.
	idle bool
	// wanted is true if the run covers a folder that concerns lockstep.
	wanted bool
	// withoutManifest holds the folders below which Gazelle has seen no manifest.
	// It is nil if a flag hides files from Gazelle.
	withoutManifest map[string]bool
	// comparedFile is a BUILD file that Gazelle will compare with the disk, or nil. See showDiff.
	comparedFile *rule.File
}

// NewLanguage returns the extension. gazelle_binary calls it.
func NewLanguage() language.Language { return &lockstepLang{} }

func (*lockstepLang) Name() string { return name }
