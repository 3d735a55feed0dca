package store

import (
	"cmp"
	"context"
	"os"
	"regexp"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// scanRemote runs a git command that talks to a remote, and calls visit with each line of its output.
// Of the user's settings it has only those for reaching a server, and it has none of the project's.
func scanRemote(ctx context.Context, dir, repository, remote string, args []string, visit func(string) error) error {
	env, cleanUp, err := serverEnv(ctx, dir, repository, remote)
	if err != nil {
		return err
	}
	defer cleanUp()
	// The speed limit makes git give up after a minute of silence.
	git := []string{"git", "--git-dir=" + repository, "-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=60"}
	if forge.HasPassword(remote) {
		// Git would hand the password to a helper, which may write it down.
		git = append(git, "-c", "credential.helper=")
	}
	// A URL is the project's text, and must not choose a helper program.
	env = append(env, "GIT_ALLOW_PROTOCOL="+cmp.Or(os.Getenv("GIT_ALLOW_PROTOCOL"), "file:git:http:https:ssh"))
	return command.Command{Dir: dir, Args: append(git, args...), Env: env}.Scan(ctx, '\n', visit)
}

// transientFailure matches git's messages for a failure after which another attempt may succeed.
var transientFailure = regexp.MustCompile(
	`returned error: (429|50[0234])|early EOF|Connection reset|timed out|too slow|RPC failed`)

// fetchInto runs "git fetch" in a bare repository. It tries up to twice more after a transient failure.
func fetchInto(ctx context.Context, dir, option, remote, refspec string) error {
	fetch := []string{"fetch", "--quiet", "--no-recurse-submodules", option, "--", remote, refspec}
	for wait := time.Second; ; wait *= 2 {
		err := scanRemote(ctx, dir, ".", remote, fetch, func(string) error { return nil })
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
