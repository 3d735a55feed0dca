package pins

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// withoutGenerated drops the calls about each module that lockstep has pinned to the manifest's
// source. It knows such a module by the mark on the line above one of its calls.
func (s *scanner) withoutGenerated(calls []attributes, texts map[string]string) []attributes {
	moduleOf := func(a attributes) string { return cmp.Or(a.text("module_name"), a.text("name")) }
	isGenerated := map[string]bool{}
	linesOf := map[string][]string{}
	for _, a := range calls {
		if linesOf[a.Pos.File] == nil {
			linesOf[a.Pos.File] = strings.Split(texts[a.Pos.File], "\n")
		}
		lines := linesOf[a.Pos.File]
		if a.Pos.Line > 1 && a.Pos.Line <= len(lines) && strings.TrimSpace(lines[a.Pos.Line-2]) == output.PinMark {
			isGenerated[moduleOf(a)] = true
		}
	}
	return slices.DeleteFunc(calls, func(a attributes) bool {
		if isGenerated[moduleOf(a)] {
			s.passOver(a)
		}
		return isGenerated[moduleOf(a)]
	})
}

// scanModules adds a pin for each bazel_dep, with the source that its override names, if it has one.
func (s *scanner) scanModules(calls []attributes) {
	byModule := map[string]Pin{}
	for _, a := range calls {
		if a.Rule != "bazel_dep" {
			continue
		}
		module := a.text("name")
		if module == "" {
			s.mentions = append(s.mentions, Stray{System: Bazel, Pos: a.Pos})
			continue
		}
		name := cmp.Or(a.text("repo_name"), module)
		d := Declaration{System: Bazel, Form: a.Rule, Pos: a.Pos, Module: module, Name: name, Source: Registry}
		d.ref.Name = a.text("version")
		// Of several for one module, only the last takes the override.
		if earlier, found := byModule[module]; found {
			s.Pins = append(s.Pins, earlier)
		}
		byModule[module] = s.identify(d)
	}
	for _, a := range calls {
		module := a.text("module_name")
		if module == "" {
			continue
		}
		p, found := byModule[module]
		if !found {
			// The override is of a module that only another module depends on.
			p = s.identify(Declaration{System: Bazel, Pos: a.Pos, Module: module, Name: module, Source: Registry})
		}
		byModule[module] = s.applyOverride(p, a)
	}
	for _, p := range byModule {
		s.Pins = append(s.Pins, p)
	}
}

// applyOverride returns a module's pin as an override leaves it.
func (s *scanner) applyOverride(before Pin, a attributes) Pin {
	p := before
	if s.readOverride(&p.Declaration, a) {
		p = s.identify(p.Declaration)
		// The new source is still paired with other pins by what was known of the old one.
		p.Project = cmp.Or(p.Project, before.Project)
		files := slices.Concat(before.Files, p.Files)
		p.Files = files[:min(len(files), maxMirrors)]
	}
	return p
}

// readOverride changes a module's declaration, and reports whether the override gives it another source.
func (s *scanner) readOverride(d *Declaration, a attributes) bool {
	replacesSource := a.Rule != "single_version_override" || a.has("version")
	if replacesSource {
		d.Pos = a.Pos
		d.Form = a.Rule
		d.sourceDoubt = ""
	}
	switch a.Rule {
	case "archive_override":
		d.readArchiveRule(a)
	case "git_override":
		d.readGitRule(a)
	case "single_version_override":
		if replacesSource {
			d.Source = Registry
			d.ref.Name = a.text("version")
		}
		if a.has("registry") {
			d.PatchDoubt = "it comes from a registry of its own"
		}
	default:
		if !s.readLocalPath(d, a) {
			d.setOther(a.Rule + " names no single revision")
		}
	}
	s.readCommonAttributes(d, a)
	return replacesSource
}
