package store

import (
	"cmp"
	"context"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
)

// remoteCommand is a git command that talks to a server. It has the user's own
// settings, for their credentials and proxies, and none of the project's.
func remoteCommand(dir, repository string, args ...string) command.Command {
	return command.Command{
		Dir:  dir,
		Args: slices.Concat([]string{"git", "--git-dir=" + repository, "-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=60"}, args),
		// A URL is the project's text, and must not choose a helper program.
		Env: []string{"GIT_ALLOW_PROTOCOL=" + cmp.Or(os.Getenv("GIT_ALLOW_PROTOCOL"), "file:git:http:https:ssh")},
	}
}

// transient matches git's words for a failure that may pass.
var transient = regexp.MustCompile(`returned error: (429|50[0234])|early EOF|Connection reset|timed out|too slow|RPC failed`)

// fetchInto runs "git fetch" in a bare repository, again after a failure that may pass.
func fetchInto(ctx context.Context, dir, option, remote, refspec string) error {
	fetch := remoteCommand(dir, ".", "-c", "maintenance.auto=false", "-c", "gc.auto=0", "-c", "core.hooksPath="+os.DevNull,
		"fetch", "--quiet", "--no-recurse-submodules", option, "--", remote, refspec)
	for wait := time.Second; ; wait *= 2 {
		_, err := fetch.Run(ctx)
		if err == nil || wait > 2*time.Second || !transient.MatchString(err.Error()) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}
