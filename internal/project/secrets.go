package project

import (
	"os"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// lookupEnv is [os.LookupEnv] for a manifest's $ENV{…}. It notes a value that is a secret.
func (p *Project) lookupEnv(name string) (string, bool) {
	value, ok := os.LookupEnv(name)
	p.Settings.Secrets.Learn(name + "=" + value)
	return value, ok
}

// learnSecrets notes the secrets of a source's URLs, and the variables that supply them.
// A manifest's text and a command line show those with no URL around them.
func (p *Project) learnSecrets(source *resolver.Source) {
	urls := []string{source.URL, source.HashURL}
	for _, platform := range source.Platforms {
		urls = append(urls, platform.URL)
	}
	for _, url := range urls {
		for _, secret := range forge.SecretsOfURL(url) {
			p.Settings.Secrets.LearnURL(url)
			for name, value := range p.Settings.Vars {
				if strings.Contains(url[secret.Start:secret.End], value) {
					p.Settings.Secrets.LearnVariable(name, value)
				}
			}
		}
	}
	if source.Fallback != nil {
		p.learnSecrets(source.Fallback)
	}
}
