package pins

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// versionVariable holds the release of rapids-cmake. Older releases have no file that lockstep could read it from.
const versionVariable = "rapids-cmake-version"

// releaseRef matches the branches and tags of a release of rapids-cmake, and captures its version.
var releaseRef = regexp.MustCompile(`^(?:branch-|release/|v)(\d\d\.\d\d)(?:\.\d\d)?$`)

// constants maps a variable to the one value that the CMake files give it, or to "" if that is not certain.
type constants map[string]string

func (c constants) note(call cmakeeval.Call) {
	args := call.Args
	if call.Command != "set" || len(args) < 2 {
		// Any command that is given the bare name of a variable may change it.
		for _, name := range args {
			c[name] = ""
		}
		return
	}
	value := args[1]
	isSingle := len(args) == 2 || slices.Contains([]string{"CACHE", "PARENT_SCOPE"}, args[2])
	isKnown := partial.Known(value) && !strings.Contains(value, cmakeeval.Root)
	old, isSet := c[args[0]]
	isChanged := isSet && old != value
	if !isSingle || !isKnown || isChanged || call.Conditional || call.Uncalled {
		value = ""
	}
	c[args[0]] = value
}

// vars returns the variables whose values are certain. It needs r.Ref.
func (r *rapidsReader) vars() map[string]string {
	// RAPIDS.cmake and rapids-cmake itself set the version only if the project has not.
	r.constants[versionVariable] = cmp.Or(r.values["version"], append(releaseRef.FindStringSubmatch(r.Ref), "", "")[1])
	vars := map[string]string{}
	for name, value := range r.constants {
		if value != "" && partial.Known(value) {
			vars[name] = value
		}
	}
	return vars
}
