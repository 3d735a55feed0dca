package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

const (
	tagListTimeout = time.Minute
	// maxTagListBytes is enough for about 400,000 lines.
	maxTagListBytes = 32 << 20
)

// A TagList is what a repository says about its tags.
type TagList struct {
	// Commits maps the name of each tag to its commit.
	Commits map[string]string
	// Peeled maps an annotated tag's own id to its commit.
	Peeled map[string]string
}

// Tags returns the commit of each tag, from the first of a repository's mirrors that answers.
func (s *Git) Tags(ctx context.Context, origin string) (map[string]string, error) {
	if s.Offline {
		return nil, errors.New("tags cannot be listed with --offline")
	}
	list, err := ListTags(ctx, s.DownloadMirrors.Redirect(origin, s.Mirrors.Apply(origin))...)
	if errors.As(err, new(unlistedError)) {
		err = fmt.Errorf("%w\n  %s", err, gitRemedy)
	}
	return list.Commits, err
}

// ListTags asks each remote in turn until one answers. The remotes may be any text.
func ListTags(ctx context.Context, remotes ...string) (TagList, error) {
	var failures []string
	for _, remote := range remotes {
		text, err := lsRemote(ctx, remote)
		if err == nil {
			return ParseTags(text), nil
		}
		if !command.Failed(err) {
			return TagList{}, err
		}
		failures = append(failures, remote+":"+command.Indent(err))
	}
	return TagList{}, unlistedError("cannot list the tags of " + strings.Join(failures, "\n  nor of "))
}

// An unlistedError says why each remote has not listed its tags.
type unlistedError string

func (e unlistedError) Error() string { return string(e) }

// lsRemote returns the output of "git ls-remote --tags" for one remote.
func lsRemote(ctx context.Context, remote string) (string, error) {
	if forge.HasMisplacedLogin(remote) {
		return "", &command.Failure{Output: "git would send a part of its login to another host; use .netrc"}
	}
	ctx, cancel := context.WithTimeout(ctx, tagListTimeout)
	defer cancel()
	var text strings.Builder
	listTags := []string{"ls-remote", "--tags", "--", remote}
	err := scanRemote(ctx, os.TempDir(), os.DevNull, remote, listTags, func(line string) error {
		text.WriteString(line + "\n")
		if text.Len() > maxTagListBytes {
			return srctree.Excess(fmt.Sprintf("the list of tags of %s has more than %d MiB", remote, maxTagListBytes>>20))
		}
		return nil
	})
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		err = &command.Failure{Output: "it gives no answer within a minute"}
	case command.Failed(err) && forge.SecretIn(remote) != "":
		// Git may quote any piece of a URL that it cannot read.
		err = &command.Failure{
			Output: "git ls-remote fails; its words are left out, since they may quote the URL's login or query",
		}
	}
	return text.String(), err
}

// ParseTags reads the output of "git ls-remote --tags". It leaves out a name
// that is not safe to pass to git as a ref, since a server may send any.
func ParseTags(text string) TagList {
	list := TagList{map[string]string{}, map[string]string{}}
	for line := range strings.Lines(text) {
		id, ref, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "\trefs/tags/")
		// An annotated tag's commit is on a second line.
		name, annotated := strings.CutSuffix(ref, "^{}")
		if !isObjectID(id) || name == "" || !forge.IsValidRef(name) {
			continue
		}
		if tagID := list.Commits[name]; annotated && tagID != "" {
			list.Peeled[tagID] = id
		}
		list.Commits[name] = id
	}
	return list
}

// isObjectID reports whether id is a whole SHA-1 or SHA-256, in lower case.
func isObjectID(id string) bool {
	hasLength := len(id) == 40 || len(id) == 64
	return hasLength && strings.Trim(id, "0123456789abcdef") == ""
}
