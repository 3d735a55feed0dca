package settings

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/resolver"
)

// A Package holds the lockstep_package directives of one key.
type Package struct {
	// Pos is that of the key's last directive.
	Pos resolver.Position
	// Name replaces the name of the Bazel repository.
	Name string
	// BuildFile is an absolute label.
	BuildFile string
	// Options are CMake options, which follow the manifest's own.
	Options []string
	// FindArgs are the words that follow the name in the search for an installed copy, in place of the manifest's.
	FindArgs string
	// AnswerFind says which calls of find_package get the package.
	AnswerFind AnswerFind
	// Ignore leaves the package out, along with any fault in its manifest entry.
	Ignore bool
	// Manifest supplies the key when several manifests have it.
	Manifest string
	// Prebuilt selects a rapids entry's proprietary_binary archives.
	Prebuilt bool
	// Module names the Bazel module to pin in place of a repository of lockstep's own.
	Module string
	// Macro gives the package a macro of its own in deps.bzl, for code that must declare it at a certain point.
	Macro bool
	// Dev hides the package from the Bazel modules that depend on the project.
	Dev bool
	// DevGiven tells dev=false from no dev= at all, which leaves a dev_dependency of the user's own alone.
	DevGiven bool
	// Registry names the module of a registry that Bazel keeps in place of such a repository.
	Registry string
	// Labels map the package's CMake libraries to that module's targets. The key of the main library is "".
	Labels map[string]string
	// MainTarget is the CMake target that the repository's name stands for.
	MainTarget string
	// SkipTargets are CMake targets that "lockstep targets" leaves out.
	SkipTargets []string
	// SystemLibraries name what the package may take from the machine, besides the toolchain's own.
	SystemLibraries []string
	// Waived are clean patterns of the paths that the package's configure step may change,
	// and in which the module of registry= may differ.
	Waived []string
	// AllowSystem lets verify pass when CMake uses an installed copy.
	AllowSystem bool
	// AllowedCopies name the second copies in Bazel's module graph that verify lets pass.
	AllowedCopies []string
	// CompileWaivers come from the key's lockstep_waive_compile directives.
	CompileWaivers []CompileWaiver
}

// AnswerFind is the value of answer_find=. With none, every call of find_package gets the package.
type AnswerFind string

const (
	// NeverAnswer leaves find_package to its own search, as a plain FetchContent_Declare does.
	NeverAnswer AnswerFind = "never"
	// AnswerOnceAdded is for the calls after the package has been added, as with FIND_PACKAGE_ARGS and CPM.cmake.
	AnswerOnceAdded AnswerFind = "once_added"
)

// settings returns where each name of a lockstep_package directive goes: a field, or a method that checks the value.
// A list gets one more item.
func (p *Package) settings() map[string]any {
	return map[string]any{
		"allow_copy":     &p.AllowedCopies,
		"allow_system":   &p.AllowSystem,
		"answer_find":    p.setAnswerFind,
		"build_file":     p.setBuildFile,
		"dev":            p.setDev,
		"find_args":      &p.FindArgs,
		"ignore":         &p.Ignore,
		"label":          p.addLabel,
		"macro":          &p.Macro,
		"main_target":    &p.MainTarget,
		"manifest":       p.setManifest,
		"module":         &p.Module,
		"name":           &p.Name,
		"option":         &p.Options,
		"prebuilt":       &p.Prebuilt,
		"registry":       p.setRegistry,
		"skip_target":    &p.SkipTargets,
		"system_library": p.addSystemLibrary,
		"waive":          p.addWaived,
	}
}

// setPackage reads "KEY name=value...", and adds to what earlier directives set for the key.
func (s *Settings) setPackage(value string, pos resolver.Position) error {
	words, err := splitWords(value)
	if err != nil {
		return err
	}
	if len(words) < 2 {
		return errors.New("write the package's key, and then at least one name=value")
	}
	p := s.Packages[words[0]]
	p.Pos = pos
	settings := p.settings()
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		setting, known := settings[name]
		if !known {
			return fmt.Errorf("unknown setting %q%s", name, suggest(name, slices.Sorted(maps.Keys(settings))))
		}
		if strings.TrimSpace(value) == "" {
			return fmt.Errorf("%s has no value; write %[1]s=VALUE", name)
		}
		switch setting := setting.(type) {
		case *string:
			*setting = value
		case *[]string:
			*setting = append(*setting, value)
		case *bool:
			err = parseBool(value, setting)
		case func(string) error:
			err = setting(value)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	s.Packages[words[0]] = p
	return nil
}

// libraryName matches the name of a CMake package, a pkg-config module, a library or a header.
var libraryName = regexp.MustCompile(`^[A-Za-z0-9][\w.+/-]*$`)

func (p *Package) addSystemLibrary(value string) error {
	if !libraryName.MatchString(value) {
		return fmt.Errorf("%q is not one name; write it like OpenSSL, and repeat the setting for each library", value)
	}
	p.SystemLibraries = append(p.SystemLibraries, value)
	return nil
}

func (p *Package) setManifest(value string) error {
	p.Manifest = cleanPath(value)
	return nil
}

func (p *Package) setAnswerFind(value string) error {
	p.AnswerFind = AnswerFind(value)
	if p.AnswerFind != NeverAnswer && p.AnswerFind != AnswerOnceAdded {
		return fmt.Errorf("%q is neither %s nor %s", value, NeverAnswer, AnswerOnceAdded)
	}
	return nil
}

func (p *Package) setDev(value string) error {
	p.DevGiven = true
	return parseBool(value, &p.Dev)
}

func (p *Package) addWaived(value string) error {
	if !doublestar.ValidatePattern(value) {
		return fmt.Errorf("%q is not a pattern; write it like include/**/*.h", value)
	}
	p.Waived = append(p.Waived, path.Clean(value))
	return nil
}

// setBuildFile takes a label. A relative one is in the root package, as the directive is.
func (p *Package) setBuildFile(value string) error {
	parsed, err := label.Parse(value)
	// A path such as "third_party/a.BUILD" parses as a relative label, but does not say which package it is in.
	isPath := parsed.Relative && !strings.HasPrefix(value, ":") && path.Dir(value) != "."
	if err != nil || isPath {
		return fmt.Errorf("%q is not a label; write it like //third_party:name.BUILD", value)
	}
	p.BuildFile = value
	if parsed.Relative {
		p.BuildFile = "//:" + parsed.Name
	}
	return nil
}

func parseBool(value string, into *bool) (err error) {
	if *into, err = strconv.ParseBool(value); err != nil {
		return fmt.Errorf("%q is neither true nor false", value)
	}
	return nil
}

// splitWords splits at white space outside double quotes. Inside them, a
// backslash escapes a quote or a backslash.
func splitWords(text string) ([]string, error) {
	var words []string
	var word []byte
	quoted := false
	for i := 0; i < len(text); i++ {
		c := text[i]
		isSpace := c == ' ' || c == '\t'
		switch {
		case c == '"':
			quoted = !quoted
		case quoted && startsWithEscape(text[i:]):
			i++
			word = append(word, text[i])
		case quoted || !isSpace:
			word = append(word, c)
		case len(word) > 0:
			words = append(words, string(word))
			word = nil
		}
	}
	if quoted {
		return nil, errors.New("a quote is not closed; close it")
	}
	if len(word) > 0 {
		words = append(words, string(word))
	}
	return words, nil
}

func startsWithEscape(text string) bool {
	return strings.HasPrefix(text, `\"`) || strings.HasPrefix(text, `\\`)
}
