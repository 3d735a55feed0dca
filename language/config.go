package language

import (
	"flag"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/config"
	"github.com/bazelbuild/bazel-gazelle/rule"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// RegisterFlags adds no flag. It only notes whether Gazelle's command is one that updates files.
func (l *lockstepLang) RegisterFlags(_ *flag.FlagSet, cmd string, _ *config.Config) {
	l.updating = cmd == "update" || cmd == "fix"
}

// CheckFlags reads Gazelle's own flags, since -mode covers only BUILD files.
func (l *lockstepLang) CheckFlags(flags *flag.FlagSet, c *config.Config) error {
	if !l.updating {
		return nil
	}
	value := func(name string) string {
		if f := flags.Lookup(name); f != nil {
			return f.Value.String()
		}
		return ""
	}
	l.mode = value("mode")
	l.patchFile = value("patch")
	if value("exclude") == "" && value("experimental_read_build_files_dir") == "" {
		l.withoutManifest = map[string]bool{}
	}

	// Whether the run covers the root is found out here, since GenerateRules
	// is not called for a root that has "# gazelle:ignore".
	dirs := flags.Args()
	if len(dirs) == 0 {
		dirs = []string{"."}
	}
	l.wanted = slices.ContainsFunc(dirs, func(dir string) bool {
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(c.WorkDir, dir)
		}
		dir, err := filepath.EvalSymlinks(dir)
		return err == nil && dir == c.RepoRoot
	})
	return nil
}

func (*lockstepLang) KnownDirectives() []string { return settings.Directives() }

// Configure opens the project at the root. It reads the directives there as the
// command line does, so that both give the same bytes.
func (l *lockstepLang) Configure(c *config.Config, rel string, f *rule.File) {
	if rel == "" {
		enabled := len(c.Langs) == 0 || slices.Contains(c.Langs, name)
		if l.updating && enabled {
			// An error is reported later, and only if the run concerns lockstep.
			l.project, _ = project.Open(c.RepoRoot, nil, &l.diagnostics)
		}
		return
	}
	if f == nil || l.project == nil {
		return
	}
	for _, d := range f.Directives {
		// A nested workspace has its own root, and its own run of lockstep.
		if strings.HasPrefix(d.Key, settings.Prefix) && l.project.Workspace.LabelOf(rel+"/BUILD") != "" {
			l.sayf("%s: warning: %s is ignored here; move it to the root BUILD file", f.Path, d.Key)
		}
	}
}
