// Command godeps prints deps.bzl, which declares the modules of go.mod for
// WORKSPACE builds. Gazelle's update-repos would also list, and download, the
// many modules that only Gazelle's own go.mod names.
package main

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"
	"golang.org/x/mod/modfile"
)

// head is the start of deps.bzl, and repository follows it once for each module.
const head = `"""lockstep's Go dependencies, for WORKSPACE builds. tools/tidy writes this file."""

load("@bazel_gazelle//:deps.bzl", "go_repository")
load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")

def lockstep_go_dependencies():
    """Declares each that is not declared yet. Call it before go_rules_dependencies."""
`

const repository = `    maybe(
        go_repository,
        name = %q,
        importpath = %q,
        sum = %q,
        version = %q,
    )
`

func main() {
	file, err := modfile.Parse("go.mod", mustRead("go.mod"), nil)
	if err != nil {
		log.Fatal(err)
	}
	sums := map[string]string{} // by path@version
	for line := range strings.Lines(string(mustRead("go.sum"))) {
		if fields := strings.Fields(line); len(fields) == 3 {
			sums[fields[0]+"@"+fields[1]] = fields[2]
		}
	}
	fmt.Print(head)
	for _, require := range file.Require {
		// The bazel_gazelle repository holds both of Gazelle's modules.
		module := require.Mod
		if !strings.Contains(module.Path, "/bazel-gazelle") {
			name := label.ImportPathToBazelRepoName(module.Path)
			fmt.Printf(repository, name, module.Path, sums[module.String()], module.Version)
		}
	}
}

// mustRead returns a file's content, or ends the program.
func mustRead(name string) []byte {
	content, err := os.ReadFile(name)
	if err != nil {
		log.Fatal(err)
	}
	return content
}
