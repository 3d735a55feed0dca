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

// DefaultOut is the folder for generated files.
const DefaultOut = "third_party/lockstep"

// Prefix starts the name of each directive. The rest is the name of its flag.
const Prefix = "lockstep_"

// maxValue bounds one setting, which may be repeated for every package.
const maxValue = 8 << 10

// Settings are all that a user can choose outside the manifests.
type Settings struct {
	Manifests []File
	Overrides []File
	Vars      map[string]string
	Dialect   string
	Mirrors   Mirrors
	Out       string
	Packages  map[string]Package
	Audit     Audit
	// Portable gives up Bazel's stock rules where they depend on the machine: a
	// patch_tool on the checkout's path, and git_repository on core.autocrlf.
	Portable bool
	// RapidsCMake names the repository that holds the defaults, if the project has only overrides.
	RapidsCMake Repository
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

// A Flag is one setting from the command line.
type Flag struct{ Name, Value string }

type setter func(s *Settings, value string, pos resolver.Position) error

var setters = map[string]setter{
	"manifest": func(s *Settings, value string, pos resolver.Position) error {
		s.Manifests = appendFile(s.Manifests, value, pos)
		return nil
	},
	"override": func(s *Settings, value string, pos resolver.Position) error {
		s.Overrides = appendFile(s.Overrides, value, pos)
		return nil
	},
	"portable": func(s *Settings, value string, _ resolver.Position) error {
		return parseBool(value, &s.Portable)
	},
	"var":          (*Settings).setVar,
	"dialect":      (*Settings).setDialect,
	"mirror":       (*Settings).addMirror,
	"out":          (*Settings).setOut,
	"package":      (*Settings).setPackage,
	"module":       (*Settings).setModule,
	"waive":        (*Settings).addWaiver,
	"rapids_cmake": (*Settings).setRapidsCMake,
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
	s, given := empty(), empty()
	for _, d := range directives {
		name, ours := strings.CutPrefix(d.Key, Prefix)
		if !ours {
			continue
		}
		if _, known := setters[name]; !known {
			diagnostics.Errorf(d.Pos, "", "unknown directive %q%s", d.Key,
				cmp.Or(message.DidYouMean(d.Key, Directives()), "; use one of "+strings.Join(Directives(), ", ")))
		} else if err := s.set(name, d.Value, d.Pos); err != nil {
			diagnostics.Errorf(d.Pos, "", "%s: %v", d.Key, err)
		}
	}
	for _, flag := range flags {
		if err := given.set(flag.Name, flag.Value, resolver.Position{}); err != nil {
			diagnostics.Errorf(resolver.Position{}, "", "--%s: %v", flag.Name, err)
		}
	}

	if given.Manifests != nil {
		s.Manifests = given.Manifests
	}
	if given.Overrides != nil {
		s.Overrides = given.Overrides
	}
	maps.Copy(s.Vars, given.Vars)
	s.Dialect = cmp.Or(given.Dialect, s.Dialect)
	s.Mirrors = s.Mirrors.replacedBy(given.Mirrors)
	s.Out = cmp.Or(given.Out, s.Out, DefaultOut)
	return s
}

func empty() Settings {
	return Settings{Vars: map[string]string{}, Packages: map[string]Package{}}
}

func (s *Settings) set(name, value string, pos resolver.Position) error {
	if value == "" {
		return errors.New("the value is missing; give one")
	}
	if len(value) > maxValue {
		return fmt.Errorf("the value has more than the limit of %d KiB; shorten it", maxValue>>10)
	}
	return setters[name](s, value, pos)
}

func cleanPath(name string) string { return path.Clean(filepath.ToSlash(name)) }

func appendFile(files []File, name string, pos resolver.Position) []File {
	name = cleanPath(name)
	if slices.ContainsFunc(files, func(f File) bool { return f.Path == name }) {
		return files
	}
	return append(files, File{name, pos})
}

func (s *Settings) setVar(assignment string, _ resolver.Position) error {
	name, value, ok := strings.Cut(assignment, "=")
	if !ok || name == "" {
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
	s.RapidsCMake = Repository{words[0], words[1], pos}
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
