package probe

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// This file tells what a configured package has wanted of the machine that it was on.

// A SystemPart is a kind of thing that may be installed. Its value is the word that the rules use.
type SystemPart string

const (
	// SystemPackage is what find_package or pkg-config searches for.
	SystemPackage SystemPart = "package"
	// SystemLibrary goes by the name that -l takes.
	SystemLibrary SystemPart = "library"
	// SystemHeader goes by its spelling in an #include line.
	SystemHeader SystemPart = "header"
)

// A Hidden is something that a package has searched for, and was not allowed to see.
type Hidden struct {
	Kind SystemPart
	Name string
}

// Setting returns the value of system_library= that would allow it.
func (h Hidden) Setting() string {
	if h.Kind != SystemHeader {
		return h.Name
	}
	first, _, _ := strings.Cut(h.Name, "/")
	return strings.TrimSuffix(first, filepath.Ext(first))
}

// Hidden returns what was hidden from the package in Run, in the order in which it was searched for. The first list
// has what a check has missed only if this machine has it. The second does not depend on the machine.
func (r *Request) Hidden() (notable, everywhere []Hidden) {
	// Either file is missing if it would be empty, and the second after an error too.
	log, _ := os.ReadFile(filepath.Join(r.buildDir(), ".lockstep", "hidden", r.subject().Repo))
	found, _ := os.ReadFile(filepath.Join(r.buildDir(), "lockstep-found"))
	for line := range strings.Lines(string(log)) {
		line, isInstalled := strings.CutSuffix(strings.TrimSpace(line), " installed")
		line, isOnlyChecked := strings.CutSuffix(line, " checked")
		kind, name, _ := strings.Cut(line, " ")
		h := Hidden{SystemPart(kind), name}
		// A module may succeed without all that it searches for, as for a tool or for a part of the C library.
		if h.Kind == SystemPackage && slices.Contains(strings.Split(string(found), ";"), name) {
			continue
		}
		if !isOnlyChecked {
			notable = h.addTo(notable)
		}
		if !isInstalled {
			everywhere = h.addTo(everywhere)
		}
	}
	return notable, everywhere
}

// addTo appends h to a list, unless one setting would allow both it and an item.
func (h Hidden) addTo(list []Hidden) []Hidden {
	isAlike := func(other Hidden) bool { return plan.NameStem(other.Setting()) == plan.NameStem(h.Setting()) }
	if h.Name == "" || slices.ContainsFunc(list, isAlike) {
		return list
	}
	return append(list, h)
}

// Forbidden returns those of some system headers or libraries that are neither the toolchain's own nor allowed by the
// package's settings. It asks the rules that have hidden the others in Run.
func (r *Request) Forbidden(ctx context.Context, kind SystemPart, names []string) ([]Hidden, error) {
	if len(names) == 0 {
		return nil, nil
	}
	out, err := r.command([]string{
		"cmake", "-Dkind=" + string(kind), "-Dnames=" + strings.Join(names, ";"),
		"-P", filepath.Join(r.buildDir(), "lockstep-judge"),
	}).Run(ctx)
	var forbidden []Hidden
	for line := range strings.Lines(out) {
		forbidden = append(forbidden, Hidden{kind, strings.TrimSpace(strings.TrimPrefix(line, "-- "))})
	}
	return forbidden, err
}

// gitTrace returns the file in which git notes each of its commands.
func (r *Request) gitTrace() string { return filepath.Join(r.Scratch, "git-trace") }

// tagCommand matches a line of git's trace for a command whose answer depends on the tags, and captures the command.
var tagCommand = regexp.MustCompile(`built-in: git (describe|tag|name-rev|for-each-ref|show-ref)\b`)

// GitTagCommand returns the first git command with which a package has asked about tags so far, or "".
func (r *Request) GitTagCommand() string {
	trace, _ := os.ReadFile(r.gitTrace()) // most packages run no git
	if match := tagCommand.FindSubmatch(trace); match != nil {
		return "git " + string(match[1])
	}
	return ""
}
