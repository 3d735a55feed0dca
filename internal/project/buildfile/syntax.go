package buildfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// This package writes Starlark as text with no indentation, and leaves the layout to buildtools.

// public is the attribute of a target that other repositories may use.
const public = `visibility = ["//visibility:public"],`

// format lays out the text of a BUILD file as buildifier would.
func format(text string) string {
	file, err := build.ParseBuild("BUILD.bazel", []byte(text))
	if err != nil {
		panic(err) // every value in the text is quoted
	}
	return string(build.Format(file))
}

// list returns a Starlark list of strings.
func list(values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = starlark.Quote(value)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// selectIfNeeded returns the value that all platforms share, or else what selectByPlatform does.
func selectIfNeeded(values map[string]string, otherwise string) string {
	if distinct := slices.Compact(slices.Sorted(maps.Values(values))); len(distinct) == 1 {
		return distinct[0]
	}
	return selectByPlatform(values, otherwise)
}

// selectByPlatform returns a select() of expressions, which are keyed by platform.
// Any other platform gets the expression otherwise, or for "" an error with the file's NO_MATCH.
func selectByPlatform(values map[string]string, otherwise string) string {
	var text strings.Builder
	for _, platform := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&text, "%q: %s,\n", ":"+platform, values[platform])
	}
	if otherwise != "" {
		return "select({\n" + text.String() + `"//conditions:default": ` + otherwise + ",\n})"
	}
	return "select(\n{\n" + text.String() + "},\nno_match_error = NO_MATCH,\n)"
}
