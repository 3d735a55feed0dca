package forge

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// An Address is a URL, or git's host:path, cut into its parts.
type Address struct {
	// Host is in lower case, with no login, no port and no "www.".
	Host string
	// Path holds the parts between the slashes, unescaped. None is empty.
	Path  []string
	Query url.Values

	// prefixes holds the text as it was written, up to the end of the host, and then of each part of the path.
	prefixes []string
}

// ParseAddress cuts any text, since hand-written pins hold URLs that [url.Parse] refuses.
func ParseAddress(text string) Address {
	written := text
	// A password may hold any of the separators, and no piece of it may pass for a host or a path.
	if start, end := loginOf(text); end > 0 {
		text = text[:start] + strings.Repeat("*", end-start) + text[end:]
	}
	text, _, _ = strings.Cut(text, "#")
	text, rawQuery, _ := strings.Cut(text, "?")
	query, _ := url.ParseQuery(rawQuery) // After an error it still has the valid pairs.

	_, rest, hasScheme := strings.Cut(text, "://")
	if !hasScheme {
		rest = strings.Replace(text, ":", "/", 1)
	}
	authority, path, _ := strings.Cut(rest, "/")
	host, _, _ := strings.Cut(authority[strings.LastIndex(authority, "@")+1:], ":")
	address := Address{Host: strings.TrimPrefix(strings.ToLower(host), "www."), Query: query}

	start := len(text) - len(path)
	address.prefixes = []string{strings.TrimSuffix(written[:start], "/")}
	for part := range strings.SplitSeq(path, "/") {
		if part != "" {
			address.Path = append(address.Path, unescape(part))
			address.prefixes = append(address.prefixes, written[:start+len(part)])
		}
		start += len(part) + len("/")
	}
	return address
}

// unescape leaves a part as it is if that would fail, or give a NUL, which no name has.
func unescape(part string) string {
	unescaped, err := url.PathUnescape(part)
	if err != nil || strings.Contains(part, "%00") {
		return part
	}
	return unescaped
}

var downloadURL = regexp.MustCompile(`^(https?://[^/]|file:///)`)

// IsDownloadURL reports whether both builds can download from a URL.
func IsDownloadURL(text string) bool { return downloadURL.MatchString(text) }

// remoteForm matches a URL, scp's host:path or an absolute path. No host or user
// may start with "-", since ssh would take that for an option.
var remoteForm = regexp.MustCompile(`^(` +
	`[a-z][a-z+]*://(\w[^/@]*@)?(\[\w*:[^/@]*|\w[^/@]*|)(/|$)` +
	`|(\w[\w.-]*@)?\w[\w.-]*:([^:/]|/[^/])` +
	`|/)`)

// IsRemote reports whether git takes a text for the address of a repository.
func IsRemote(text string) bool { return remoteForm.MatchString(text) }

// AsURL returns an address as an escaped URL, even if it is in one of git's other two forms.
func AsURL(text string) string {
	host, path, hasColon := strings.Cut(text, ":")
	switch {
	case strings.HasPrefix(text, "/"):
		text = "file://" + text
	case hasColon && !strings.HasPrefix(path, "//"):
		text = "ssh://" + host + "/" + strings.TrimPrefix(path, "/")
	}
	text = EscapeURL(text)
	if parsed, err := url.Parse(text); err == nil {
		return parsed.String()
	}
	return text
}

// EscapeURL percent-encodes the characters after the host that Bazel or CMake refuses.
func EscapeURL(text string) string {
	scheme, rest, _ := strings.Cut(text, "://")
	host, path, found := strings.Cut(rest, "/")
	if !found {
		return text
	}
	var out strings.Builder
	out.Grow(len(path))
	for _, c := range []byte(path) {
		if c <= ' ' || c >= 0x7f || strings.IndexByte("\"<>[\\]^`{|}", c) >= 0 {
			fmt.Fprintf(&out, "%%%02X", c)
		} else {
			out.WriteByte(c)
		}
	}
	return scheme + "://" + host + "/" + out.String()
}
