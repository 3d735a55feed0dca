package rapids

import (
	"io/fs"
	"maps"
	"path"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// These are the variables in which rapids-cmake keeps its own release and branch.
const (
	versionVar = "rapids-cmake-version"
	branchVar  = "rapids-cmake-checkout-tag"
)

// releaseFiles are the files at rapids-cmake's root that define placeholders.
var releaseFiles = []struct {
	name, variable string
	// pattern's first group is the variable's value.
	pattern *regexp.Regexp
}{
	{name: "VERSION", variable: versionVar, pattern: regexp.MustCompile(`^(\d\d\.\d\d)\.\d\d`)},
	{name: "RAPIDS_BRANCH", variable: branchVar, pattern: regexp.MustCompile(`^(\S+)`)},
}

// releaseVars returns the given variables together with those of the release files nearest
// to a manifest. A given value wins, with a warning where rapids-cmake would take the file's.
func releaseVars(
	fsys fs.FS, manifest string, given map[string]string, diagnostics *resolver.Diagnostics,
) map[string]string {
	vars := map[string]string{}
	_, branchGiven := given[branchVar]
	for _, release := range releaseFiles {
		for dir := range entry.Ancestors(manifest) {
			file := path.Join(dir, release.name)
			match := release.pattern.FindStringSubmatch(strings.TrimSpace(string(input.Optional(fsys, file))))
			if match == nil {
				continue
			}
			vars[release.variable] = match[1]
			if value, ok := given[release.variable]; ok && value != match[1] && !branchGiven {
				diagnostics.Warnf(resolver.Position{File: file, Line: 1}, "",
					"%s is set to %s, but rapids-cmake takes %s from this file unless %s is set too",
					release.variable, value, match[1], branchVar)
			}
			break
		}
	}
	maps.Copy(vars, given)
	return vars
}

// patchesForceDownload reports whether a patch rules out an installed copy,
// which it does from release 24.02.
func (r reader) patchesForceDownload() bool {
	release := r.Vars[versionVar]
	return release == "" || cmaketext.CompareVersions(release, "24.02") >= 0
}
