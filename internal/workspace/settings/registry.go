package settings

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// DefaultRegistry is the one that Bazel reads if no flag names another.
const DefaultRegistry = "https://bcr.bazel.build"

// InWorkspace starts the URL of a registry that is a folder of the project, as it does in Bazel's --registry.
const InWorkspace = "file://%workspace%"

// RegistryURLs returns the registries to read, in order. None ends in a slash.
func (s Settings) RegistryURLs() []string {
	if len(s.Registries) == 0 {
		return []string{DefaultRegistry}
	}
	return s.Registries
}

func (s *Settings) addRegistry(url string, _ resolver.Position) error {
	if secret := forge.SecretIn(url); secret != "" {
		return fmt.Errorf("the URL has %s, which would be written to the lock; remove it, and use .netrc", secret)
	}
	url = strings.TrimRight(url, "/")
	isURL := forge.IsDownloadURL(url) || strings.HasPrefix(url+"/", InWorkspace+"/")
	if !isURL || strings.ContainsAny(url, " \t?#") {
		return fmt.Errorf("%q is not a registry's URL; write one, such as %s or %s/registry",
			url, DefaultRegistry, InWorkspace)
	}
	s.Registries = append(s.Registries, url)
	return nil
}

// moduleName matches what Bazel takes for the name of a module.
var moduleName = regexp.MustCompile(`^[a-z]([a-z0-9._-]*[a-z0-9])?$`)

func (p *Package) setRegistry(module string) error {
	if !moduleName.MatchString(module) {
		return fmt.Errorf("%q cannot name a Bazel module; write the name of its bazel_dep, with no version", module)
	}
	p.Registry = module
	return nil
}

// addLabel reads "LABEL" or "LIBRARY=LABEL".
func (p *Package) addLabel(value string) error {
	library, target, isNamed := strings.Cut(value, "=")
	if !isNamed {
		library = ""
		target = value
	}
	parsed, err := label.Parse(target)
	isInModule := strings.HasPrefix(target, "//") || strings.HasPrefix(target, ":")
	if err != nil || !isInModule {
		return fmt.Errorf("%q is not a label inside the module; write it like //:name, with no repository", target)
	}
	if p.Labels == nil {
		p.Labels = map[string]string{}
	}
	p.Labels[library] = "//" + parsed.Pkg + ":" + parsed.Name
	return nil
}

// ModuleName returns the Bazel module that stands for the package, by registry= or module=, or "".
func (p Package) ModuleName() string { return cmp.Or(p.Registry, p.Module) }
