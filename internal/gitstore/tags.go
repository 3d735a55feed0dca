package gitstore

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/command"
)

// Tags returns the commit of each tag, from the first of a repository's mirrors that answers.
func (s *Store) Tags(ctx context.Context, origin string) (map[string]string, error) {
	if s.Offline {
		return nil, errors.New("tags cannot be listed with --offline")
	}
	var failures []string
	for _, remote := range s.Mirrors.Apply(origin) {
		list, err := command.Command{Dir: s.Cache.Temp(), Args: []string{
			"git", "-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=60", "ls-remote", "--tags", "--", remote,
		}}.Run(ctx)
		if command.Failed(err) {
			failures = append(failures, remote+":"+command.Indent(err))
			continue
		}
		tags := map[string]string{}
		for line := range strings.Lines(list) {
			// An annotated tag's commit is on a second line, which ends in ^{}.
			if id, name, ok := strings.Cut(strings.TrimSpace(line), "\trefs/tags/"); ok {
				tags[strings.TrimSuffix(name, "^{}")] = id
			}
		}
		return tags, err
	}
	return nil, fmt.Errorf("cannot list the tags of %s", strings.Join(failures, "\n  nor of "))
}
