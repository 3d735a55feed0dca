package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// serverSetting matches the settings that say how to reach a server. No other setting of the user's gets to git.
var serverSetting = regexp.MustCompile(strings.Join([]string{
	`^(credential[a-z]*|http|ssh|url)\.`,
	`^core\.(askpass|gitproxy|sshcommand)$`,
	`^protocol\.(.*\.)?allow$`,
	`^remote\.origin\.proxy`,
	`^safe\.directory$`,
}, "|"))

// serverEnv returns the variables that leave git only the user's settings for reaching a remote.
// The caller calls cleanUp when git has ended, unless there is an error.
func serverEnv(ctx context.Context, dir, repository, remote string) (env []string, cleanUp func(), err error) {
	env = command.FixedGitEnv()
	count := 0
	trusted := ""
	// An includeIf may ask for the repository's remote.
	list := command.Command{
		Dir:  dir,
		Args: []string{"git", "--git-dir=" + repository, "-c", "remote.origin.url=" + remote, "config", "--null", "--list"},
	}
	// Unlike Run, Scan keeps the output out of its error.
	err = list.Scan(ctx, 0, func(record string) error {
		name, value, hasValue := strings.Cut(record, "\n")
		if !hasValue {
			value = "true"
		}
		if name == "safe.directory" {
			trusted += "directory = " + QuoteSetting(value) + "\n"
		} else if serverSetting.MatchString(name) {
			env = append(env, fmt.Sprintf("GIT_CONFIG_KEY_%d=%s", count, name))
			env = append(env, fmt.Sprintf("GIT_CONFIG_VALUE_%d=%s", count, value))
			count++
		}
		return nil
	})
	env = append(env, fmt.Sprintf("GIT_CONFIG_COUNT=%d", count))
	if err != nil || trusted == "" {
		return env, func() {}, err
	}

	// A remote on this machine reads safe.directory only from a file. The other
	// settings may hold secrets, so they stay out of files and command lines.
	scratch, cleanUp, err := output.TempDir(ctx, "", "lockstep-git-")
	if err != nil {
		return nil, nil, err
	}
	file := filepath.Join(scratch, "trusted")
	if err := os.WriteFile(file, []byte("[safe]\n"+trusted), 0o666); err != nil {
		cleanUp()
		return nil, nil, err
	}
	return append(env, "GIT_CONFIG_GLOBAL="+file), cleanUp, nil
}

// QuoteSetting quotes a value for a git configuration or a bazelrc, which have the same rules.
func QuoteSetting(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
