package verify

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
)

// A naming is a way in which Bazel names the folders of repositories. Each version
// leaves the folders of the others in the output base, where they go stale.
type naming int

const (
	// plainNames are those of WORKSPACE, such as "fmt".
	plainNames naming = iota
	// tildeNames are those of Bzlmod in Bazel 7, such as "_main~deps~fmt".
	tildeNames
	// plusNames are those of Bzlmod from Bazel 8, such as "+deps+fmt".
	plusNames
)

func namingOf(dir string) naming {
	switch name := filepath.Base(dir); {
	case strings.Contains(name, "~"):
		return tildeNames
	case strings.Contains(name, "+"):
		return plusNames
	}
	return plainNames
}

// Major returns the version of the workspace's Bazel, such as 8, or 0 if it cannot be asked.
func (w BazelWorkspace) Major(ctx context.Context) (major int) {
	version, _ := command.Command{Dir: w.Root, Args: []string{"bazel", "--version"}}.Run(ctx)
	_, _ = fmt.Sscanf(version, "bazel %d", &major)
	return major
}

// unusedNamings returns the namings that the workspace's Bazel does not use, of those that
// some folders have. If Bazel cannot be asked it returns none, so that every folder is judged.
func (w BazelWorkspace) unusedNamings(ctx context.Context, copies []Copy) []naming {
	major := w.Major(ctx)
	// A flag may choose a naming. To ask for the flags starts a server, so that waits until a folder has the naming.
	mayHaveFlag := func(flag string, chosen naming) bool {
		if !slices.ContainsFunc(copies, func(c Copy) bool { return namingOf(c.Dir) == chosen }) {
			return false
		}
		flags, err := w.bazel(ctx, "info", "starlark-semantics")
		return err != nil || strings.Contains(flags, flag+"=true")
	}
	switch {
	case major < 7:
		return nil
	case major == 7 && mayHaveFlag("incompatible_use_plus_in_repo_names", plusNames):
		return []naming{tildeNames}
	case major == 7:
		return []naming{plusNames}
	case major == 8 && mayHaveFlag("enable_workspace", plainNames):
		return []naming{tildeNames}
	}
	return []naming{tildeNames, plainNames}
}
