package pins

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// Each build has settings that make it take a dependency from another place, whatever its declaration says.
// A user may pass those, but a project may also hold them in its own files.

// A replacement names the pins that such a setting is for.
type replacement struct {
	kind replacementKind
	name string
}

type replacementKind int

const (
	// ofContent is for a package of FetchContent or CPM, by its name in lower case.
	ofContent replacementKind = iota
	ofModule
	ofRepository
	// ofExtensionRepository is for a repository that a module extension makes.
	ofExtensionRepository
)

// replacedContent returns the name of the package whose source a CMake variable replaces, or "".
func replacedContent(variable string) string {
	if name, found := strings.CutPrefix(variable, "FETCHCONTENT_SOURCE_DIR_"); found {
		return strings.ToLower(name)
	}
	rest, hasPrefix := strings.CutPrefix(variable, "CPM_")
	if name, hasSuffix := strings.CutSuffix(rest, "_SOURCE"); hasPrefix && hasSuffix {
		return strings.ToLower(name)
	}
	return ""
}

// noteReplacingSet records a set() of such a variable, unless it only passes on a folder that a user may give.
func (s *scanner) noteReplacingSet(call cmakeeval.Call) {
	if len(call.Args) < 2 || call.Uncalled || call.Args[1] == "CACHE" {
		return
	}
	folder := call.Args[1]
	hasText := strings.Trim(partial.Blank(folder), partial.Mark) != ""
	isOwnChoice := partial.Known(folder) || !call.Conditional
	if hasText && isOwnChoice {
		s.replacements[replacement{ofContent, replacedContent(call.Args[0])}] = call.Pos
	}
}

// readBazelrc records the overrides that the project's .bazelrc gives to every build.
func (s *scanner) readBazelrc() {
	const file = ".bazelrc"
	kinds := map[string]replacementKind{"--override_module": ofModule, "--override_repository": ofRepository}
	separator := strings.NewReplacer("=", " ", `"`, "", "'", "")
	for i, line := range strings.Split(string(input.Optional(s.ws.FS, file)), "\n") {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(separator.Replace(line))
		if len(words) == 0 || !slices.Contains([]string{"always", "common", "build"}, words[0]) {
			continue
		}
		for j, word := range words[:len(words)-1] {
			if kind, isOverride := kinds[word]; isOverride {
				s.replacements[replacement{kind, words[j+1]}] = resolver.Position{File: file, Line: i + 1}
			}
		}
	}
}

// markReplaced sets ReplacedBy in each pin that one of the recorded settings is for.
func (s *scanner) markReplaced() {
	for _, call := range s.Code.Calls {
		for name := range call.Attrs {
			if call.Rule == "override_repo" {
				s.replacements[replacement{ofExtensionRepository, name}] = call.Pos
			}
		}
	}
	s.readBazelrc()
	for i := range s.Pins {
		for _, key := range s.Pins[i].replacements() {
			if pos, found := s.replacements[key]; found {
				s.Pins[i].ReplacedBy = pos
			}
		}
	}
}

// replacements returns each way in which a setting may name the pin.
func (p *Pin) replacements() []replacement {
	switch {
	case p.System == CMake && p.FirstWins:
		return []replacement{{ofContent, strings.ToLower(p.Name)}}
	case p.System == CMake:
		return nil
	case p.Module != "":
		// The canonical name of a module's repository ends in "~" on Bazel 7, and in "+" from 8 on.
		return []replacement{
			{ofModule, p.Module}, {ofRepository, p.Name}, {ofRepository, p.Module + "+"}, {ofRepository, p.Module + "~"},
		}
	case p.Unreachable:
		return []replacement{{ofRepository, p.Name}, {ofExtensionRepository, p.Name}}
	}
	return []replacement{{ofRepository, p.Name}}
}
