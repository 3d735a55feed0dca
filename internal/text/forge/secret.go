package forge

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// userInfo matches a URL's scheme, what stands before its "@", and its host.
	userInfo = regexp.MustCompile(`^([A-Za-z+]+)://([^/?#]*)@([^/?#@]*)`)
	// rawPassword matches a password with a bare "/", "?" or "#", whose start stands where only a port could.
	rawPassword = regexp.MustCompile(`^[A-Za-z+]+://[^/?#@:\[]+:(\d*[^\d/?#@][^/?#@]*)?[/?#].*@`)
	// secretParam matches a query parameter that has a value, and whose name suggests a secret.
	secretParam = regexp.MustCompile(`(?i)[?&;](` +
		`[\w.-]*(?:token|password|passwd|secret|signature|credentials?|jwt|authorization|` +
		`(?:api|access|auth|secret|private)[_-]?key)` +
		`|(?:[\w.-]*[_.-])?(?:sig|auth|pass|pwd)` +
		`|key)=[^&]`)
	// plainUserHosts put a user's name, which is no secret, in the URLs that they offer.
	plainUserHosts = []string{bitbucket, "dev.azure.com"}
)

// SecretIn describes the password or token in a URL, or returns "". Over HTTP a
// lone user name counts, since that is how tokens are passed.
func SecretIn(url string) string {
	if !strings.ContainsAny(url, "@=") {
		return ""
	}
	if match := userInfo.FindStringSubmatch(url); match != nil {
		isHTTP := strings.HasPrefix(strings.ToLower(match[1]), "http")
		user := match[2]
		if strings.Contains(user, ":") {
			return "a password"
		}
		if isHTTP && user != "git" && !slices.Contains(plainUserHosts, match[3]) {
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
