package store

import (
	"cmp"
	"context"
	"os"
	"regexp"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
)

// remoteCommand is a git command that talks to a server. It has the user's own
// settings, for their credentials and proxies, and none of the project's.
func remoteCommand(dir, repository string, args ...string) command.Command {
	// The speed limit makes git give up after a minute of silence.
	git := []string{"git", "--git-dir=" + repository, "-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=60"}
	return command.Command{
		Dir:  dir,
		Args: append(git, args...),
		// A URL is the project's text, and must not choose a helper program.
		Env: []string{"GIT_ALLOW_PROTOCOL=" + cmp.Or(os.Getenv("GIT_ALLOW_PROTOCOL"), "file:git:http:https:ssh")},
	}
}

// transientFailure matches git's messages for a failure after which another attempt may succeed.
var transientFailure = regexp.MustCompile(
	`returned error: (429|50[0234])|early EOF|Connection reset|timed out|too slow|RPC failed`)

// fetchInto runs "git fetch" in a bare repository. It tries up to twice more after a transient failure.
func fetchInto(ctx context.Context, dir, option, remote, refspec string) error {
	fetch := remoteCommand(dir, ".",
		"-c", "maintenance.auto=false", "-c", "gc.auto=0", "-c", "core.hooksPath="+os.DevNull,
		"fetch", "--quiet", "--no-recurse-submodules", option, "--", remote, refspec)
	for wait := time.Second; ; wait *= 2 {
		_, err := fetch.Run(ctx)
		if err == nil || wait > 2*time.Second || !transientFailure.MatchString(err.Error()) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}
