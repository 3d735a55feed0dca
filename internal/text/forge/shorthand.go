package forge

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// A Request is CPM's one-argument form of a package: a repository or an archive.
type Request struct {
	// Location has no Ref unless one follows a "#". It is empty for an archive.
	Location
	// Archive is a URL, and Hash is what follows its "#".
	Archive, Hash string
	// Version is what follows the "@".
	Version string
}

// shorthandHosts maps each of CPM's schemes, which it takes in either case, to its host.
var shorthandHosts = map[string]string{"gh": github, "gl": gitlab, "bb": bitbucket}

// CutShorthand reads a text such as gh:owner/name@version#tag as CPM.cmake does. It checks nothing.
func CutShorthand(text string) Request {
	address, fragment, _ := strings.Cut(text, "#")
	address, version := cutVersion(address)
	fragment, laterVersion := cutVersion(fragment)
	address = strings.TrimSuffix(address, "/")
	request := Request{Version: cmp.Or(laterVersion, version)}

	scheme, path, _ := strings.Cut(address, ":")
	if host := shorthandHosts[strings.ToLower(scheme)]; host != "" {
		address = withGitSuffix("https://" + host + "/" + path)
	}
	if strings.HasSuffix(address, ".git") {
		request.Location = Location{address, fragment}
	} else {
		request.Archive = address
		request.Hash = fragment
	}
	return request
}

// cutVersion cuts at a final "@". One that comes before a "/" or a ":" ends a user's name instead.
func cutVersion(text string) (rest, version string) {
	if at := strings.LastIndex(text, "@"); at > strings.LastIndexAny(text, "/:") {
		return text[:at], text[at+1:]
	}
	return text, ""
}

func withGitSuffix(url string) string { return strings.TrimSuffix(url, ".git") + ".git" }

// ParseShorthand is [CutShorthand] for what a user types, which it checks. It also takes two
// more forms for a repository: a git: or ssh: URL, and its page on one of CPM's three hosts.
// A URL that ends like an archive is no such page.
func ParseShorthand(text string) (Request, error) {
	request := CutShorthand(text)
	host, _, hosted := Location{Repository: request.Archive}.Hosted()
	namesArchive := archiveSuffix.MatchString(strings.ToLower(withoutQuery(request.Archive)))
	if hosted && !namesArchive && slices.Contains(slices.Collect(maps.Values(shorthandHosts)), host) {
		request.Archive = withGitSuffix(request.Archive)
	}
	scheme, _, _ := strings.Cut(text, ":")
	namesRepository := scheme == "git" || scheme == "ssh" || strings.HasSuffix(request.Archive, ".git")
	if request.Archive != "" && namesRepository {
		request = Request{Location: Location{request.Archive, request.Hash}, Version: request.Version}
	}

	address := request.Repository + request.Archive
	parts := strings.Split(strings.TrimSuffix(address, ".git"), "/") // "https:", "", the host and the path
	lacksName := len(parts) < 5 || slices.Contains(parts[3:], "")
	isGitAddress := strings.Contains(request.Repository, ":") || strings.HasPrefix(request.Repository, "/")
	switch {
	case shorthandHosts[strings.ToLower(scheme)] != "" && lacksName:
		return Request{}, fmt.Errorf("write the shorthand as %s:OWNER/NAME or %[1]s:OWNER/NAME@VERSION", scheme)
	case strings.HasPrefix(address, "-"),
		strings.HasPrefix(request.Ref+request.Hash, "-"),
		strings.ContainsFunc(text, unicode.IsControl):
		return Request{}, errors.New(`no URL or ref starts with "-" or has a control character; correct it`)
	case !isGitAddress && !strings.Contains(request.Archive, "://"):
		return Request{}, errors.New(
			"give an archive's URL, a git URL that ends in .git, or a shorthand such as gh:fmtlib/fmt@11.0.2")
	}
	return request, nil
}
