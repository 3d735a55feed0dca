package message

import "regexp"

// The patterns named InURL take one whole URL. Those named InText find URLs among other words.
//
// A login ends at the last "@" before the path. A password may also have a bare "/", "?" or "#".
// That shows when what follows the ":" is no port number, and the login then ends at the last "@" of all.
var (
	loginInURL  = regexp.MustCompile(`(?s)://([^/?#@:\[]*:(\d*[^\d/?#@][^/?#@]*)?[/?#].*|[^/?#]*)@`)
	loginInText = regexp.MustCompile(`://([^\s/?#@:\[]*:(\d*[^\s\d/?#@][^\s/?#@]*)?[/?#]\S*|[^\s/]*)@`)
	queryInURL  = regexp.MustCompile(`(?s)\?.*`)
	queryInText = regexp.MustCompile(`((?:://|["']/)[^\s?]*)\?\S*[^\s'":,.)]`)
)

// RedactURL returns a URL without its login and its query.
func RedactURL(url string) string {
	return queryInURL.ReplaceAllString(loginInURL.ReplaceAllString(url, "://"), "")
}

// Redact returns a message of another program or library without the logins and queries of its URLs.
func Redact(text string) string {
	return queryInText.ReplaceAllString(loginInText.ReplaceAllString(text, "://"), "$1")
}
