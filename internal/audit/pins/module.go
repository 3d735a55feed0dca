package pins

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// withoutGenerated drops the modules that lockstep has pinned to the manifest's source.
func withoutGenerated(modules []attributes, texts map[string]string) []attributes {
	name := func(a attributes) string { return cmp.Or(a.text("module_name"), a.text("name")) }
	pinned := map[string]bool{}
	files := map[string][]string{}
	for _, a := range modules {
		if files[a.Pos.File] == nil {
			files[a.Pos.File] = strings.Split(texts[a.Pos.File], "\n")
		}
		if lines := files[a.Pos.File]; a.Pos.Line > 1 && a.Pos.Line <= len(lines) && strings.TrimSpace(lines[a.Pos.Line-2]) == output.PinMark {
			pinned[name(a)] = true
		}
	}
	return slices.DeleteFunc(modules, func(a attributes) bool { return pinned[name(a)] })
}

// scanModules gives each bazel_dep the source that its override names.
func (s *scanner) scanModules(calls []attributes) {
	byName := map[string]*Pin{}
	for _, a := range calls {
		if a.Rule == "bazel_dep" {
			p := &Pin{System: Bazel, Form: a.Rule, Pos: a.Pos, Module: a.text("name"), Name: cmp.Or(a.text("repo_name"), a.text("name"))}
			s.setModule(p, a.text("version"))
			if other := byName[p.Module]; other != nil {
				s.Pins = append(s.Pins, *other)
			}
			byName[p.Module] = p
		}
	}
	for _, a := range calls {
		name := a.text("module_name")
		if name == "" {
			continue
		}
		if byName[name] == nil {
			byName[name] = &Pin{System: Bazel, Module: name, Name: name, Pos: a.Pos}
			s.setModule(byName[name], "")
		}
		s.override(byName[name], a)
	}
	for _, p := range byName {
		s.Pins = append(s.Pins, *p)
	}
}

func (s *scanner) setModule(p *Pin, version string) {
	p.Source, p.Origin, p.Doubt = Registry, s.registry.Origin(p.Module, version), cannotEvaluate(version)
	if version == "" {
		p.Doubt = "it names no version, so the module graph chooses one"
	} else if p.Doubt != "" {
		p.Revision = upstream.Revision{}
	}
}

func (s *scanner) override(p *Pin, a attributes) {
	module := p.Origin
	if a.Rule != "single_version_override" || a.has("version") {
		p.Pos, p.Form, p.Origin, p.Doubt = a.Pos, a.Rule, upstream.Origin{}, ""
	}
	switch a.Rule {
	case "archive_override":
		s.archive(p, a)
	case "git_override":
		s.git(p, a)
	case "single_version_override":
		if a.has("version") {
			s.setModule(p, a.text("version"))
		}
		if a.has("registry") {
			p.PatchDoubt = "it comes from a registry of its own"
		}
	default:
		p.Source, p.Doubt = Other, a.Rule+" names no single revision"
	}
	p.Project = cmp.Or(p.Project, module.Project)
	s.finish(p, a)
}
