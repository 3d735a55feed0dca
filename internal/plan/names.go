package plan

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"

	"github.com/lockstep-build/lockstep/internal/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

var validRepoName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9._-]*$`)

// reservedRepoNames are those that Bazel or the generated files rely on.
var reservedRepoNames = []string{"bazel_tools", "local_config_platform", "platforms"}

func (pl planner) repoName(p resolver.Package) string {
	chosen := pl.settings.Packages[p.Name]
	name := cmp.Or(chosen.Name, strings.ToLower(p.Name))
	if !validRepoName.MatchString(name) || slices.Contains(reservedRepoNames, name) {
		pos := p.Pos
		if chosen.Name != "" {
			pos = chosen.Pos
		}
		pl.diagnostics.Errorf(pos, p.Name, "%q cannot name a Bazel repository, which starts with a letter, has only letters, digits and \"._-\", and is not built in; %s",
			name, RenameRemedy(p.Name))
	}
	return name
}

// RenameRemedy tells how to give a package's repository another name.
func RenameRemedy(key string) string {
	if !validRepoName.MatchString("a" + key) {
		key = starlark.Quote(key)
	}
	return "add \"# gazelle:lockstep_package " + key + " name=NAME\" to the root BUILD file"
}

// checkNames refuses two repositories whose names differ at most in case, since
// they would share a folder on some systems.
func (pl planner) checkNames(plan *Plan) {
	owners := map[string]*Package{}
	for _, p := range plan.Packages {
		names := []string{p.Repo}
		for _, tree := range p.Trees {
			names = append(names, tree.Repo)
		}
		for _, name := range names {
			if owner := owners[strings.ToLower(name)]; owner != nil && owner != p {
				pl.diagnostics.Errorf(p.Pos, p.Name, "the repository name %q is also that of %s (%s); %s", name, owner.Name, owner.Pos, RenameRemedy(p.Name))
			}
			owners[strings.ToLower(name)] = p
		}
	}
}

// planBuildFile takes the package's build_file setting, and for a prebuilt
// package reads the names of that file's targets.
func (pl planner) planBuildFile(p *Package) {
	chosen := pl.settings.Packages[p.Name]
	p.BuildFile = chosen.BuildFile
	if l, err := label.Parse(p.BuildFile); err == nil && strings.HasPrefix(p.BuildFile, "//") {
		dir := cmp.Or(l.Pkg, ".")
		file := pl.ws.First(dir, l.Name)
		switch {
		case file == "":
			pl.diagnostics.Warnf(chosen.Pos, p.Name, "build_file names %s, which does not exist; write that file", path.Join(dir, l.Name))
		case dir != pl.settings.Out && pl.ws.BuildFile(dir) == "":
			pl.diagnostics.Warnf(chosen.Pos, p.Name, "build_file is in %s, which is not a Bazel package; add an empty BUILD.bazel there", dir)
		}
		if file != "" && p.IsPrebuilt() {
			p.Targets = targetNames(starlark.Load(pl.ws.FS, file, pl.diagnostics))
		}
	}
	if p.IsPrebuilt() && len(p.Targets) == 0 {
		p.Targets = []string{p.Repo}
	}
}

func targetNames(file *starlark.File) []string {
	if file == nil {
		return nil
	}
	var names []string
	for _, rule := range file.Rules("") {
		if name := rule.ExplicitName(); name != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
