// Package settings gathers a project's settings from the directives in its
// root BUILD file and from command-line flags.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/cpmfile"
)

// DefaultOut is the folder for generated files, unless a setting names another.
const DefaultOut = "third_party/lockstep"

// Prefix starts the name of each directive. The rest is the name of its flag.
const Prefix = "lockstep_"

// maxValueBytes bounds the value of one setting, since the output may repeat it for every package.
const maxValueBytes = 8 << 10

// Settings are all that a user can choose outside the manifests.
type Settings struct {
	// Manifests, if there are any, take the place of a search of the workspace.
	Manifests []File
	// Overrides are rapids-cmake's override files, in the order in which they apply.
	Overrides []File
	// Vars are the values of the CMake variables that manifests refer to.
	Vars map[string]string
	// Dialect is one of [cpmfile.Dialects], or "" if the user has not chosen.
	Dialect string
	Mirrors Mirrors
	// Registries are those of the directives. [Settings.RegistryURLs] adds the default.
	Registries []string
	// Out is the folder for generated files. It is a clean path below the root, and never empty.
	Out string
	// Packages are keyed as in the manifests.
	Packages map[string]Package
	Audit    Audit
	// Portable gives up a stock rule that runs a patch program, which fails in a path with a space.
	Portable bool
	// BazelOnly leaves out the CMake module, for a project whose CMake stays on the manifest's own tool.
	BazelOnly bool
	// RapidsCMake names the repository that holds the defaults, if the project has only overrides.
	RapidsCMake Repository
	// Secrets are the passwords and tokens of the directives and the flags. Resolving adds those of the manifests.
	Secrets *message.Secrets
}

// A Repository is a git URL and a ref, with the place that names them.
type Repository struct {
	URL, Ref string
	Pos      resolver.Position
}

// A File is a path from the root, with the place that names it.
type File struct {
	Path string
	Pos  resolver.Position
}

// A Flag is one setting from the command line. Its name is that of a directive without [Prefix].
type Flag struct{ Name, Value string }

// A setter checks one value, which is not empty, and stores it.
type setter func(s *Settings, value string, pos resolver.Position) error

// setters has a setter for each directive, by its name without [Prefix].
var setters = map[string]setter{
	"manifest": func(s *Settings, value string, pos resolver.Position) error {
		s.Manifests = append(s.Manifests, File{cleanPath(value), pos})
		return nil
	},
	"override": func(s *Settings, value string, pos resolver.Position) error {
		s.Overrides = append(s.Overrides, File{cleanPath(value), pos})
		return nil
	},
	"portable": func(s *Settings, value string, _ resolver.Position) error {
		return parseBool(value, &s.Portable)
	},
	"bazel_only": func(s *Settings, value string, _ resolver.Position) error {
		return parseBool(value, &s.BazelOnly)
	},
	"var":           (*Settings).setVar,
	"dialect":       (*Settings).setDialect,
	"mirror":        (*Settings).addMirror,
	"out":           (*Settings).setOut,
	"package":       (*Settings).setPackage,
	"registry":      (*Settings).addRegistry,
	"module":        (*Settings).setModule,
	"waive":         (*Settings).addWaiver,
	"waive_compile": (*Settings).addCompileWaiver,
	"rapids_cmake":  (*Settings).setRapidsCMake,
}

// Directives returns the names of all of lockstep's directives.
func Directives() []string {
	var names []string
	for _, name := range slices.Sorted(maps.Keys(setters)) {
		names = append(names, Prefix+name)
	}
	return names
}

// Load reads the directives and the flags. A flag replaces the directives of
// its name; for a variable or a mirror, only those with the same left side.
func Load(directives []starlark.Directive, flags []Flag, diagnostics *resolver.Diagnostics) Settings {
	s := newSettings()
	s.Secrets = new(message.Secrets)
	known := Directives()
	for _, d := range directives {
		name, ours := strings.CutPrefix(d.Key, Prefix)
		if !ours {
			continue
		}
		s.learnSecrets(name, d.Value)
		if setters[name] == nil {
			diagnostics.Errorf(d.Pos, "", "unknown directive %q%s", d.Key, suggest(d.Key, known))
		} else if err := s.set(name, d.Value, d.Pos); err != nil {
			diagnostics.Errorf(d.Pos, "", "%s: %v", d.Key, err)
		}
	}
	fromFlags := newSettings()
	for _, flag := range flags {
		s.learnSecrets(flag.Name, flag.Value)
		if err := fromFlags.set(flag.Name, flag.Value, resolver.Position{}); err != nil {
			diagnostics.Errorf(resolver.Position{}, "", "--%s: %v", flag.Name, err)
		}
	}

	if fromFlags.Manifests != nil {
		s.Manifests = fromFlags.Manifests
	}
	if fromFlags.Overrides != nil {
		s.Overrides = fromFlags.Overrides
	}
	s.Manifests = withoutRepeats(s.Manifests, func(f File) string { return f.Path })
	s.Overrides = withoutRepeats(s.Overrides, func(f File) string { return f.Path })
	s.Registries = withoutRepeats(s.Registries, func(url string) string { return url })
	maps.Copy(s.Vars, fromFlags.Vars)
	s.Dialect = cmp.Or(fromFlags.Dialect, s.Dialect)
	s.Mirrors = s.Mirrors.replacedBy(fromFlags.Mirrors)
	s.Out = cmp.Or(fromFlags.Out, s.Out, DefaultOut)
	return s
}

// suggest ends the message about an unknown name with the likely one, or else with all that are known.
func suggest(name string, known []string) string {
	return cmp.Or(message.DidYouMean(name, known), "; use one of "+strings.Join(known, ", "))
}

func newSettings() Settings {
	return Settings{Vars: map[string]string{}, Packages: map[string]Package{}}
}

// set applies one directive or flag, whose name must be in setters.
func (s *Settings) set(name, value string, pos resolver.Position) error {
	if value == "" {
		return errors.New("the value is missing; give one")
	}
	if len(value) > maxValueBytes {
		return fmt.Errorf("the value has more than the limit of %d KiB; shorten it", maxValueBytes>>10)
	}
	return setters[name](s, value, pos)
}

func cleanPath(name string) string { return path.Clean(filepath.ToSlash(name)) }

// learnSecrets notes the secrets of a setting. Only a variable is one by its name, and not option=USE_TOKEN=ON.
func (s *Settings) learnSecrets(name, value string) {
	if name == "var" {
		s.Secrets.Learn(value)
	} else {
		s.Secrets.LearnURL(value)
	}
}

// withoutRepeats returns the first item of each name. It reuses the memory of items.
func withoutRepeats[T any](items []T, name func(T) string) []T {
	seen := map[string]bool{}
	return slices.DeleteFunc(items, func(item T) bool {
		isRepeat := seen[name(item)]
		seen[name(item)] = true
		return isRepeat
	})
}

func (s *Settings) setVar(assignment string, _ resolver.Position) error {
	name, value, ok := strings.Cut(assignment, "=")
	if !ok || name == "" {
		// What follows another separator is a value, whose name cannot tell whether it is a secret.
		if end := strings.IndexAny(assignment, " \t:="); end >= 0 {
			assignment = assignment[:end+1] + "..."
		}
		return fmt.Errorf("%q is not NAME=VALUE", assignment)
	}
	s.Vars[name] = value
	return nil
}

func (s *Settings) setDialect(name string, _ resolver.Position) error {
	if !slices.Contains(cpmfile.Dialects(), name) {
		return fmt.Errorf("unknown dialect %q; use one of %s", name, strings.Join(cpmfile.Dialects(), ", "))
	}
	s.Dialect = name
	return nil
}

func (s *Settings) setRapidsCMake(value string, pos resolver.Position) error {
	words := strings.Fields(value)
	if len(words) != 2 {
		return errors.New("write the git URL of rapids-cmake, and then a tag, branch or commit")
	}
	s.RapidsCMake = Repository{URL: words[0], Ref: words[1], Pos: pos}
	return nil
}

func (s *Settings) setOut(dir string, _ resolver.Position) error {
	dir = cleanPath(dir)
	if !filepath.IsLocal(dir) || dir == "." {
		return fmt.Errorf("%q is not below the project's root; name a folder such as %s", dir, DefaultOut)
	}
	if strings.ContainsFunc(dir, func(r rune) bool { return unicode.IsControl(r) || strings.ContainsRune(`:\;`, r) }) {
		return fmt.Errorf("%q has a character that a Bazel label or a CMake path cannot hold; choose another folder", dir)
	}
	if strings.Contains(dir, " #") {
		return errors.New("a directive takes no comment after it; put that on a line of its own")
	}
	s.Out = dir
	return nil
}
