package plan

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

var (
	downloadScheme = regexp.MustCompile(`^(https?://[^/]|file:///)`)
	// remoteForm matches a URL, scp's host:path or an absolute path. ssh would take a host or a user that starts with "-" for an option.
	remoteForm = regexp.MustCompile(`^([a-z][a-z+]*://(\w[^/@]*@)?(\[\w*:[^/@]*|\w[^/@]*|)(/|$)|(\w[\w.-]*@)?\w[\w.-]*:([^:/]|/[^/])|/)`)
)

// downloadURLs returns the URLs to try for a file, escaped alike for both builds.
func (pl planner) downloadURLs(tree *Tree, url string) []string {
	urls := pl.mirrored(tree, url, downloadScheme, "does not start with https://, http:// or file:///")
	for i := range urls {
		urls[i] = EscapeURL(urls[i])
	}
	return urls
}

func (pl planner) remotes(tree *Tree, url string) []string {
	return pl.mirrored(tree, url, remoteForm, "is not a git URL")
}

// mirrored applies the mirrors, and checks the results. Its messages never quote
// a URL, which may hold a secret.
func (pl planner) mirrored(tree *Tree, url string, form *regexp.Regexp, wrongForm string) []string {
	pos, name := tree.Source.Pos, tree.Package.Name
	if secret := SecretIn(url); secret != "" {
		pl.diagnostics.Errorf(pos, name, "the URL has %s, %s", secret, secretRemedy)
	}
	urls := pl.settings.Mirrors.Apply(url)
	for _, candidate := range urls {
		subject := "the URL"
		if candidate != url {
			subject = "the URL that a mirror gives"
		}
		if strings.ContainsFunc(candidate, unicode.IsControl) {
			pl.diagnostics.Errorf(pos, name, "%s has a control character; remove it", subject)
		} else if !form.MatchString(candidate) {
			pl.diagnostics.Errorf(pos, name, "%s %s; correct it", subject, wrongForm)
		}
	}
	return urls
}

// CheckSettings refuses URLs in the settings that may be neither used nor written down.
func CheckSettings(s settings.Settings, diagnostics *resolver.Diagnostics) {
	if named := s.RapidsCMake; named.URL != "" {
		if secret := SecretIn(named.URL); secret != "" {
			diagnostics.Errorf(named.Pos, "", "the URL has %s, %s", secret, secretRemedy)
		} else if !remoteForm.MatchString(named.URL) || !validRef(named.Ref) {
			diagnostics.Errorf(named.Pos, "", "this is not a git URL and a ref; correct it")
		}
	}
	for _, m := range s.Mirrors {
		for _, url := range []string{m.From, m.To} {
			if secret := SecretIn(url); secret != "" {
				diagnostics.Errorf(m.Pos, "", "a mirror's URL has %s, %s", secret, secretRemedy)
			}
		}
	}
}

const secretRemedy = "which would be written to checked-in files; remove it, and use .netrc or a git credential helper"

var (
	userInfo = regexp.MustCompile(`^([A-Za-z+]+)://([^/?#]*)@([^/?#@]*)`)
	// rawPassword matches a password with a bare "/", "?" or "#", whose start stands where only a port could.
	rawPassword = regexp.MustCompile(`^[A-Za-z+]+://[^/?#@:\[]+:(\d*[^\d/?#@][^/?#@]*)?[/?#].*@`)
	secretParam = regexp.MustCompile(`(?i)[?&;]([\w.-]*(?:token|password|passwd|secret|signature|credentials?|jwt|authorization|` +
		`(?:api|access|auth|secret|private)[_-]?key)|(?:[\w.-]*[_.-])?(?:sig|auth|pass|pwd)|key)=[^&]`)
	// plainUserHosts put a user's name, which is no secret, in the URLs that they offer.
	plainUserHosts = []string{"bitbucket.org", "dev.azure.com"}
)

// SecretIn describes the password or token in a URL, or returns "". Over HTTP a
// lone user name counts, since that is how tokens are passed.
func SecretIn(url string) string {
	if !strings.ContainsAny(url, "@=") {
		return ""
	}
	if match := userInfo.FindStringSubmatch(url); match != nil {
		scheme, user, host := strings.ToLower(match[1]), match[2], match[3]
		if strings.Contains(user, ":") {
			return "a password"
		}
		if strings.HasPrefix(scheme, "http") && user != "git" && !slices.Contains(plainUserHosts, host) {
			return `a token or user name before its "@"`
		}
	}
	if rawPassword.MatchString(url) {
		return "a password"
	}
	if match := secretParam.FindStringSubmatch(url); match != nil {
		return fmt.Sprintf("a token in its %q parameter", match[1])
	}
	return ""
}

// EscapeURL percent-encodes the characters after the host that Bazel or CMake refuses.
func EscapeURL(url string) string {
	scheme, rest, _ := strings.Cut(url, "://")
	host, path, found := strings.Cut(rest, "/")
	if !found {
		return url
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
