// Package forge reads the URLs, refs and tags of code hosts: GitHub, Gitea and
// Forgejo, GitLab and Bitbucket. It knows how each names a repository's
// downloads, and chooses a release among a repository's tags.
package forge

import (
	"net/url"
	"path"
	"regexp"
	"strings"
)

// A Location is a place in a repository's history.
type Location struct {
	// Repository is a URL that git can fetch from.
	Repository string
	// Ref is a tag, a branch or a commit.
	Ref string
}

const archiveSuffix = `\.(?:tar(?:\.\w+)?|t[gx]z|tzst|tbz2|zip|7z)`

var (
	downloads = []*regexp.Regexp{
		regexp.MustCompile(`^(.+)/-/(?:archive|releases)/([^/]+)/.+$`),
		regexp.MustCompile(`^(\w+://[^/]*/.+)/releases/download/(.+)/[^/]+$`),
		regexp.MustCompile(`^(\w+://[^/]*/.+?/.+?)/archive/(?:refs/(?:tags|heads)/)?(.+)` + archiveSuffix + `$`),
		regexp.MustCompile(`^(https://bitbucket\.org/.+)/get/(.+)` + archiveSuffix + `$`),
	}
	archiveName = regexp.MustCompile(`^(.*?)` + archiveSuffix + `$`)
)

// Locate returns where a download comes from, or the zero value if its URL does not say.
func Locate(address string) Location {
	for _, download := range downloads {
		if match := download.FindStringSubmatch(address); match != nil {
			if ref, err := url.PathUnescape(match[2]); err == nil {
				return Location{match[1], ref}
			}
		}
	}
	return Location{}
}

// Name returns the last part of the repository's path.
func (l Location) Name() string {
	return strings.TrimSuffix(l.Repository[strings.LastIndexAny(l.Repository, "/:")+1:], ".git")
}

// ArchiveURL returns the URL of the host's archive of the ref.
func (l Location) ArchiveURL() string {
	base := strings.TrimSuffix(l.Repository, ".git")
	switch {
	case strings.HasPrefix(base, "https://gitlab."):
		return base + "/-/archive/" + l.Ref + "/" + l.Name() + "-" + l.Ref + ".tar.gz"
	case strings.HasPrefix(base, "https://bitbucket.org/"):
		return base + "/get/" + l.Ref + ".tar.gz"
	}
	return base + "/archive/" + l.Ref + ".tar.gz"
}

// Hosted splits a repository's URL of the form https://host/owner/name.
func (l Location) Hosted() (host, repo string, ok bool) {
	rest, secure := strings.CutPrefix(strings.TrimSuffix(l.Repository, ".git"), "https://")
	host, repo, _ = strings.Cut(rest, "/")
	return host, repo, secure && strings.Count(repo, "/") == 1
}

// Stem returns the name of the file at a URL, less the suffix of an archive.
func Stem(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return archiveName.ReplaceAllString(path.Base(address), "$1")
}

// IsCommit reports whether a ref looks like a commit's id. A few digits alone
// are taken for a tag, such as a date.
func IsCommit(ref string) bool {
	return 7 <= len(ref) && len(ref) <= 64 && strings.Trim(ref, "0123456789abcdefABCDEF") == "" && (len(ref) >= 40 || strings.ContainsAny(ref, "abcdefABCDEF"))
}

// IsFullCommit reports whether ref is a whole commit id in lower case.
func IsFullCommit(ref string) bool {
	return len(ref) == 40 && strings.Trim(ref, "0123456789abcdef") == ""
}

// Canonical returns a whole commit id in lower case, and any other ref as it is.
func Canonical(ref string) string {
	if lower := strings.ToLower(ref); IsFullCommit(lower) {
		return lower
	}
	return ref
}
