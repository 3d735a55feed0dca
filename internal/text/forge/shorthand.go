package forge

import (
	"errors"
	"slices"
	"strings"
	"unicode"
)

// A Request is CPM's one-argument form of a package: a repository or an archive.
type Request struct {
	// Location has no Ref unless one follows a "#".
	Location
	// Archive is a URL, and Hash is what follows its "#".
	Archive, Hash string
	// Version is what follows the "@".
	Version string
}

var shorthandHosts = map[string]string{"gh": "github.com", "gl": "gitlab.com", "bb": "bitbucket.org"}

// ParseShorthand reads gh:owner/name@version#tag and its kin. Beyond what CPM
// takes, the page of a repository on one of its three hosts counts as that repository.
func ParseShorthand(text string) (Request, error) {
	var r Request
	text, fragment, _ := strings.Cut(text, "#")
	// An "@" before the path is a user's name.
	if at := strings.LastIndex(text, "@"); at > strings.LastIndexAny(text, "/:") {
		text, r.Version = text[:at], text[at+1:]
	}
	fragment, version, _ := strings.Cut(fragment, "@")
	if version != "" {
		r.Version = version
	}
	text = strings.TrimSuffix(text, "/")
	scheme, rest, _ := strings.Cut(text, ":")
	if host := shorthandHosts[scheme]; host != "" {
		if parts := strings.Split(rest, "/"); len(parts) < 2 || slices.Contains(parts, "") {
			return r, errors.New("write the shorthand as " + scheme + ":OWNER/NAME or " + scheme + ":OWNER/NAME@VERSION")
		}
		text = "https://" + host + "/" + strings.TrimSuffix(rest, ".git") + ".git"
	}
	host, _, hosted := Location{Repository: text}.Hosted()
	for _, known := range shorthandHosts {
		if hosted && host == known {
			text = strings.TrimSuffix(text, ".git") + ".git"
		}
	}
	switch {
	case strings.HasPrefix(text, "-") || strings.HasPrefix(fragment, "-") || strings.ContainsFunc(text+fragment+r.Version, unicode.IsControl):
		return r, errors.New(`no URL or ref starts with "-" or has a control character; correct it`)
	case strings.HasSuffix(text, ".git") && (rest != "" || text[0] == '/') || scheme == "git" || scheme == "ssh":
		r.Location = Location{text, fragment}
	case strings.Contains(text, "://"):
		r.Archive, r.Hash = text, fragment
	default:
		return r, errors.New("give an archive's URL, a git URL that ends in .git, or a shorthand such as gh:fmtlib/fmt@11.0.2")
	}
	return r, nil
}
