package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// describe returns the import of some entries with no edit. Its removals are the edits, for the user to make.
func (im *importer) describe(entries []*entry) Result {
	im.stage(entries)
	changes, err := output.Compare(im.Disk, im.files)
	if err != nil {
		im.Diagnostics.Errorf(resolver.Position{}, "", "%v", err)
	}
	result := Result{Changes: changes}
	steps := im.versionNotes(entries)
	var removals, losses []note
	for _, e := range entries {
		for _, p := range e.replaces {
			noteLosses(e, &p)
		}
		result.Keys = append(result.Keys, e.key)
		steps = append(steps, e.toDo...)
		removals = slices.Concat(removals, e.obstacles, cmakeSteps(e), bazelSteps(e))
		losses = slices.Concat(losses, e.choices, e.losses)
	}
	result.Removals = lines(removals)
	result.Steps = lines(steps)
	result.Losses = lines(losses)
	return result
}

// cmakeSteps says what to do with an entry's declarations in CMake.
func cmakeSteps(e *entry) []note {
	var steps []note
	move := e.cmakeMove
	if move == nil {
		for _, p := range e.pinsOf(pins.CMake) {
			if !slices.ContainsFunc(e.obstacles, func(n note) bool { return n.pos == p.Pos }) {
				steps = append(steps, *about(&p, fmt.Sprintf(
					"delete this %s, and call lockstep_add(%s) where the package is added", p.Form, e.key)))
			}
		}
		return steps
	}
	isReplaced := map[*command]bool{}
	for _, a := range move.additions {
		isReplaced[a.command] = true
		call := "lockstep_add(" + e.key + a.flags + ")"
		text := "replace this " + a.spelling() + " with " + call
		if a.Name == "fetchcontent_makeavailable" && len(a.Args) > 1 {
			text = "take it out of this " + a.spelling() + ", and call " + call + " at its turn"
		}
		steps = append(steps, note{a.pos(), a.name, text})
	}
	deleted := slices.Clone(move.fetches)
	for _, d := range move.declarations {
		deleted = append(deleted, d.command)
	}
	for _, c := range deleted {
		if !isReplaced[c] {
			steps = append(steps, note{c.pos(), nameOf(e.cmake), "delete this " + c.spelling()})
		}
	}
	return steps
}

// bazelSteps says what to do with an entry's declarations in Bazel. A bazel_dep stays.
func bazelSteps(e *entry) []note {
	var steps []note
	for _, p := range e.pinsOf(pins.Bazel) {
		if p.Form != "bazel_dep" {
			steps = append(steps, *about(&p, "delete this "+p.Form))
		} else if len(p.Patches) > 0 {
			steps = append(steps, *about(&p, "delete its single_version_override"))
		}
	}
	if e.bazelMove != nil {
		for _, it := range e.bazelMove.items {
			steps = append(steps, note{it.file.Pos(it.list[it.at]), e.repo, "take it out of this list"})
		}
	}
	return steps
}

// noteLosses records each way in which an entry behaves otherwise than one of the pins that it replaces.
func noteLosses(e *entry, p *pins.Pin) {
	wasArchive := p.Source == pins.Archive
	isArchive := e.source.Source == pins.Archive
	isPlanned := p.System == pins.CMake && e.cmakeMove != nil
	isRepository := p.System == pins.Bazel && p.Source != pins.Registry
	loseIf := func(applies bool, text string) {
		if applies && !p.Shadowed() {
			e.lose(p, "%s", text)
		}
	}
	loseIf(len(p.Unread) > 0 && !isPlanned, "the manifest has no place for "+strings.Join(p.Unread, ", "))
	loseIf(isRepository && p.Name != e.repo, "its repository is now @"+e.repo)
	loseIf(isRepository && wasArchive && p.StripPrefix == "",
		"it has no strip_prefix; if the archive has a lone top folder, that is now stripped")
	loseIf(p.Source != pins.Registry && !wasArchive && isArchive,
		"it is now an archive, which has no submodules and no history")
	loseIf(p.NoSubmodules && !isArchive, "its submodules, if it has any, are now fetched")
	loseIf(p.System == pins.CMake && !slices.Equal(p.Options, e.cmake.Options),
		"its options give way to another declaration's")
}
