package plan

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

const registryFlag = "--registry"

// WarnOfOtherRegistries warns of each module whose registry is not among those that .bazelrc gives to Bazel.
// It is no error, since the flag may come from elsewhere, and "verify" judges what Bazel has really got.
func (p *Plan) WarnOfOtherRegistries(ws *workspace.Workspace, s settings.Settings, diagnostics *resolver.Diagnostics) {
	inBazel := registriesIn(string(input.Optional(ws.FS, ".bazelrc")))
	isInBazel := func(url string) bool { return slices.Contains(inBazel, strings.TrimRight(url, "/")) }
	for _, pkg := range p.Packages {
		if pkg.Registry == nil || pkg.Registry.Locked == nil {
			continue
		}
		url := pkg.Registry.Locked.URL
		if !isInBazel(url) && !slices.ContainsFunc(s.Mirrors.Apply(url+"/"), isInBazel) {
			diagnostics.Warnf(pkg.Settings.Pos, pkg.Name, "the module is from %s, but by .bazelrc Bazel reads %s; "+
				`give each lockstep_registry a line "common %s=URL" there, in the same order`,
				url, strings.Join(inBazel, " and "), registryFlag)
		}
	}
}

// registriesIn returns the registries that a bazelrc names for any command, or else Bazel's default.
func registriesIn(bazelrc string) []string {
	var urls []string
	for line := range strings.Lines(bazelrc) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(strings.NewReplacer(`"`, "", "'", "", registryFlag+"=", registryFlag+" ").Replace(line))
		for i := 1; i < len(words); i++ {
			if words[i-1] == registryFlag {
				urls = append(urls, strings.TrimRight(words[i], "/"))
			}
		}
	}
	return settings.Settings{Registries: urls}.RegistryURLs()
}
