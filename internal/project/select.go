package project

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
)

// Package returns the package that has a key, if there is one.
func (l *Loaded) Package(key string) (resolver.Package, bool) {
	i := slices.IndexFunc(l.Packages, func(p resolver.Package) bool { return p.Name == key })
	if i < 0 {
		return resolver.Package{}, false
	}
	return l.Packages[i], true
}

// CheckKeys reports each key that a user has given and that no package has.
func (l *Loaded) CheckKeys(keys []string, diagnostics *resolver.Diagnostics) error {
	for _, key := range keys {
		if _, found := l.Package(key); !found {
			l.ReportUnknownKey(key, keysOf(l.Packages), diagnostics)
		}
	}
	return Err(diagnostics)
}

// ReportUnknownKey says why a key that a user has given is not among the known ones.
func (p *Project) ReportUnknownKey(key string, known []string, diagnostics *resolver.Diagnostics) {
	if chosen := p.Settings.Packages[key]; chosen.Ignore {
		diagnostics.Errorf(chosen.Pos, key, "the package is ignored; remove ignore=true first")
		return
	}
	diagnostics.Errorf(resolver.Position{}, "", "no package has the key %q%s", key, message.DidYouMean(key, known))
}

// Select returns the planned packages for the keys that a user has given, or all if there is no key.
// They come once each, in the plan's order.
func (l *Loaded) Select(keys []string, diagnostics *resolver.Diagnostics) ([]*plan.Package, error) {
	if err := l.CheckKeys(keys, diagnostics); err != nil {
		return nil, err
	}
	if len(keys) == 0 {
		return l.Plan.Packages, nil
	}
	return l.Plan.Only(keys), nil
}

func keysOf(packages []resolver.Package) []string {
	keys := make([]string, len(packages))
	for i, p := range packages {
		keys[i] = p.Name
	}
	return keys
}
