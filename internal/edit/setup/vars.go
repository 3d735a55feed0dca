package setup

import (
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// varDirectives returns a directive for each placeholder that has no value, and to which the CMake files give one.
func varDirectives(p *project.Project, manifests workspace.Manifests) []starlark.Directive {
	unset := p.UnsetVars(manifests)
	if len(unset) == 0 {
		return nil
	}
	values := pins.FindRapidsCMake(p.Workspace, new(resolver.Diagnostics)).Vars
	var directives []starlark.Directive
	for _, name := range unset {
		value, isKnown := values[name]
		if flag := (settings.Flag{Name: "var", Value: name + "=" + value}); isKnown && settings.CanSave(flag) {
			directives = append(directives, settings.NewDirective(flag.Name, flag.Value))
		}
	}
	return directives
}
