package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/resolver"
)

// linkedPlan has the package alder, whose rule "part" links the dev package birch, and whose rule user links that part.
func linkedPlan(user string) *Plan {
	p := &Plan{}
	for _, name := range []string{"alder", "birch"} {
		pkg := &Package{Package: resolver.Package{Name: name}, Repo: name}
		pkg.Trees = []*Tree{{Package: pkg, Repo: name, Overlay: Overlay{Needs: buildfile.Needs{Uses: []string{"rules_cc"}}}}}
		p.Packages = append(p.Packages, pkg)
	}
	p.Packages[1].Settings.Dev = true
	p.Packages[0].Records = []*buildfile.Record{{
		Inputs: p.Packages[0].TargetInputs(),
		Needs:  map[string]string{"birch": "birch"},
		Main:   "main",
		Rules: []buildfile.Rule{
			{Name: user, Public: true, Lists: map[string][]string{"deps": {":part"}}},
			{Name: "part", Lists: map[string][]string{"implementation_deps": {"@birch"}}},
		},
	}}
	return p
}

func TestCheckDevLinks(t *testing.T) {
	for user, want := range map[string]string{"main": "error: birch: dev=", "testing": "warning: birch: dev="} {
		t.Run(user, func(t *testing.T) {
			p := linkedPlan(user)
			var diagnostics resolver.Diagnostics
			p.CheckDevLinks(&diagnostics)
			require.Len(t, diagnostics, 1)
			assert.Contains(t, diagnostics[0].String(), want)
			assert.Contains(t, diagnostics[0].String(), "@alder//:"+user)

			p.Packages[0].Settings.Dev = true
			p.CheckDevLinks(&diagnostics)
			assert.Len(t, diagnostics, 1, "a dev package may link another")
		})
	}
}

func TestAModuleIsDevIfOnlyDevPackagesNeedIt(t *testing.T) {
	trees := linkedPlan("main").Trees()
	assert.Equal(t, []BazelDep{{Module: rulesCC}}, bazelDeps(trees))
	assert.Equal(t, []BazelDep{{Module: rulesCC, Dev: true}}, bazelDeps(trees[1:]))
}
