// Package forge reads the URLs, refs and tags of code hosts: GitHub, Gitea and
// Forgejo, GitLab, Bitbucket and Gitiles. Every command asks it what a URL, a
// ref or CPM's shorthand means, so that all read them alike.
package forge

import (
	"slices"
	"strings"
)

// The hosts that lockstep knows by name.
const (
	github    = "github.com"
	gitlab    = "gitlab.com"
	bitbucket = "bitbucket.org"
	// GitHub also serves archives from these two.
	githubCodeload = "codeload.github.com"
	githubAPI      = "api.github.com"
)

// IsKnownHost reports whether a host is a public forge that keeps its repositories at owner/name.
func IsKnownHost(host string) bool {
	return slices.Contains([]string{github, githubCodeload, githubAPI, gitlab, bitbucket, "codeberg.org"}, host)
}

// A Location is a place in a repository's history.
type Location struct {
	// Repository is a URL that git can fetch from.
	Repository string
	// Ref is a tag, a branch or a commit.
	Ref string
}

// Name returns the last part of the repository's path.
func (l Location) Name() string {
	repository := strings.TrimSuffix(strings.TrimRight(l.Repository, "/"), "/.git")
	return strings.TrimSuffix(repository[strings.LastIndexAny(repository, "/:")+1:], ".git")
}

// ArchiveURL returns the URL of the host's archive of the ref.
func (l Location) ArchiveURL() string {
	base := strings.TrimSuffix(l.Repository, ".git")
	switch {
	case strings.HasPrefix(base, "https://gitlab."):
		return base + "/-/archive/" + l.Ref + "/" + l.Name() + "-" + l.Ref + ".tar.gz"
	case strings.HasPrefix(base, "https://"+bitbucket+"/"):
		return base + "/get/" + l.Ref + ".tar.gz"
	}
	return base + "/archive/" + l.Ref + ".tar.gz"
}

// Hosted splits a repository's URL of the form https://host/owner/name into the host and owner/name.
// For any other form ok is false.
func (l Location) Hosted() (host, repo string, ok bool) {
	rest, secure := strings.CutPrefix(strings.TrimSuffix(l.Repository, ".git"), "https://")
	host, repo, _ = strings.Cut(rest, "/")
	return host, repo, secure && strings.Count(repo, "/") == 1
}
