package plan

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

var validRepoName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9._-]*$`)

// reservedRepoNames are those that Bazel or the generated files rely on.
var reservedRepoNames = []string{"bazel_tools", "local_config_platform", "platforms"}

// repoName returns the name of a package's repository, and reports it if Bazel would not take it.
func (pl planner) repoName(p *Package) string {
	name := cmp.Or(p.Settings.Name, strings.ToLower(p.Name))
	if !validRepoName.MatchString(name) || slices.Contains(reservedRepoNames, name) {
		pos := p.Pos
		if p.Settings.Name != "" {
			pos = p.Settings.Pos
		}
		pl.diagnostics.Errorf(pos, p.Name, "%q cannot name a Bazel repository, which starts with a letter, "+
			`has only letters, digits and "._-", and is not built in; %s`, name, RenameRemedy(p.Name))
	}
	return name
}

// RenameRemedy tells how to give a package's repository another name.
func RenameRemedy(key string) string {
	// A key needs quotes if it has a character that no name may have. It need not start with a letter.
	if !validRepoName.MatchString("a" + key) {
		key = starlark.Quote(key)
	}
	return "add \"# gazelle:lockstep_package " + key + " name=NAME\" to the root BUILD file"
}

// checkNames refuses two repositories whose names differ at most in case, since
// they would share a folder on some systems.
func (pl planner) checkNames(plan *Plan) {
	owners := make(map[string]*Package, len(plan.Packages))
	for _, p := range plan.Packages {
		names := []string{p.Repo}
		for _, tree := range p.Trees {
			names = append(names, tree.Repo)
		}
		for _, name := range names {
			if owner := owners[strings.ToLower(name)]; owner != nil && owner != p {
				pl.diagnostics.Errorf(p.Pos, p.Name, "the repository name %q is also that of %s (%s); %s",
					name, owner.Name, owner.Pos, RenameRemedy(p.Name))
			}
			owners[strings.ToLower(name)] = p
		}
	}
}
