package forge

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// This file alone says what a password or a token is, both for refusing a URL and for hiding it.

// A Secret is a URL's login, or the value of one of its parameters, at text[Start:End].
type Secret struct {
	Start, End int
	// Parameter is the parameter's name, or "" for a login.
	Parameter string
}

// secretName matches a secret's name, be it of a variable or a parameter. Variables may be named after
// packages, such as libsecret and cpp-jwt, so more words count for a parameter.
const secretName = `[\w.-]*(?:token|password|passwd|credentials?|(?:api|access|auth|secret|private)[_-]?key)`

var (
	// secretVariable matches an assignment to a name that suggests a secret, which may be the value of a flag.
	secretVariable = regexp.MustCompile(`(?is)(?:^|=)(` + secretName + `|(?:\w*_)?(?:secret|pass|pat))\s*=\s*(.+)`)
	// secretParameter matches the start of a parameter that has a value, and whose name suggests a secret.
	secretParameter = regexp.MustCompile(`(?i)[?&;](` + secretName +
		`|[\w.-]*(?:secret|signature|jwt|authorization)|(?:[\w.-]*[_.-])?(?:sig|auth|pass|pwd)|key)=[^&]`)
	// bareLogin matches user:password@ with no scheme before it, as a proxy or a host is often written.
	bareLogin = regexp.MustCompile(`([\w.%+-]+:[^\s/":@][^\s/"]*)@`)
	// notLogin matches a mail address that looks like such a login: in a link, or as a CMake variable with a type.
	notLogin = regexp.MustCompile(`^(mailto:|[^:]+:(STRING|INTERNAL)=[^:]*$)`)
	// placeholder matches what stands for a secret in a manifest or in source code.
	placeholder = regexp.MustCompile(`^((\$(ENV)?)?\{\w*\}|%s)$`)
	// hostName matches a name with a top-level domain, an IP address, or any name with a port.
	hostName = regexp.MustCompile(
		`^(([\w-]+\.)+[A-Za-z]{2,}|localhost|\d+\.\d+\.\d+\.\d+|\[[\w:]+\]|[\w.-]+:\d{1,5})($|[^\w.-]|\.($|\s))`)
	// dottedVersion matches a version such as v4.1.Final or 1.2.3.4, which would pass for a host.
	dottedVersion = regexp.MustCompile(`^(v?\d+(\.\d+)+\.[A-Za-z]+|\d(\.\d\d?){3})($|[^\w.:-])`)
	// pastHost matches a URL up to an "@" that follows a repository's path or is in a query, and so ends no login.
	pastHost = regexp.MustCompile(`^[^@]*/[^@]*(\.git|\?[\w.-]+=[^@]*)$`)
	// port matches a port number, with the punctuation of a sentence after it.
	port = regexp.MustCompile(`^\d{0,5}[:,.;)'">\]]*$`)
	// closingQuote matches a quote that may end a JSON string.
	closingQuote = regexp.MustCompile(`"($|[\s,:\]}])`)
	// plainUserHosts put a user's name, which is no secret, in the URLs that they offer.
	plainUserHosts = []string{bitbucket, "dev.azure.com"}
)

// maxPlainUser is the longest name that counts as a user's at plainUserHosts. Their tokens are longer.
const maxPlainUser = 50

// SecretIn describes the password or token in a URL, or returns "".
func SecretIn(url string) string {
	secrets := SecretsOfURL(url)
	if len(secrets) == 0 {
		return ""
	}
	switch {
	case secrets[0].Parameter != "":
		return fmt.Sprintf("a token in its %q parameter", secrets[0].Parameter)
	case HasPassword(url):
		return "a password"
	}
	return `a token or user name before its "@"`
}

// loginOf returns the start and the end of a URL's secret login. They are 0 if it has none.
func loginOf(url string) (start, end int) {
	if secrets := SecretsOfURL(url); len(secrets) > 0 && secrets[0].Parameter == "" {
		return secrets[0].Start, secrets[0].End
	}
	return 0, 0
}

// HasPassword reports whether a URL has a login with a password.
func HasPassword(url string) bool {
	start, end := loginOf(url)
	return strings.Contains(url[start:end], ":")
}

// HasMisplacedLogin reports whether other programs would take a part of a URL's login for its host or its path.
func HasMisplacedLogin(url string) bool {
	start, end := loginOf(url)
	if end == 0 {
		return false
	}
	scheme, _, _ := strings.Cut(url, "://")
	return start != len(scheme+"://") || strings.ContainsAny(url[start:end], "/?#")
}

// SecretsOfURL finds the secrets of one URL, which may be malformed or hold another. Logins come first.
func SecretsOfURL(url string) []Secret { return findSecrets(url, "") }

// SecretsOfLine finds the secrets of the URLs among other words. None reaches past the end
// of a JSON string, and a placeholder such as ${token} is none.
func SecretsOfLine(line string) []Secret {
	if !MayHoldSecret(line) {
		return nil
	}
	var all []Secret
	start := 0
	for _, quote := range append(closingQuote.FindAllStringIndex(line, -1), []int{len(line)}) {
		text := line[start:quote[0]]
		for _, secret := range findSecrets(text, " \t\r\n") {
			value := text[secret.Start:secret.End]
			if !placeholder.MatchString(value[strings.Index(value, ":")+1:]) {
				all = append(all, Secret{start + secret.Start, start + secret.End, secret.Parameter})
			}
		}
		start = quote[0]
	}
	return all
}

// MayHoldSecret is a quick test that most text fails, and that any text with a secret passes.
func MayHoldSecret(text string) bool {
	has := func(part string) bool { return strings.Contains(text, part) }
	hasParameter := has("=") && strings.ContainsAny(text, "?&;")
	return hasParameter || has("@") || has(cutMark)
}

// SecretVariable splits NAME=VALUE if the name suggests a secret, as GITHUB_TOKEN does. Otherwise both results are "".
func SecretVariable(assignment string) (name, value string) {
	if match := secretVariable.FindStringSubmatch(assignment); match != nil {
		return match[1], match[2]
	}
	return "", ""
}

// cutMark follows a value that a message has cut short.
const cutMark = "..."

// findSecrets searches a text in which each of spaces ends a URL.
func findSecrets(text, spaces string) []Secret {
	if !MayHoldSecret(text) {
		return nil
	}
	var secrets []Secret
	parts := strings.Split(text, "://")
	start := 0
	for i, part := range parts {
		length := 0
		if i > 0 {
			length = loginLength(parts[i-1], part, spaces)
		}
		if length > 0 {
			secrets = append(secrets, Secret{Start: start, End: start + length})
		}
		secrets = append(secrets, bareLogins(part[length:], start+length)...)
		start += len(part) + len("://")
	}
	return append(secrets, secretParameters(text, spaces)...)
}

// loginLength measures the secret login at the start of rest, or returns 0. before ends with the URL's scheme.
// Over HTTP a lone user name counts, since that is how tokens are passed.
func loginLength(before, rest, spaces string) int {
	url := upTo(rest, spaces)
	authority := upTo(url, "/?#")
	at := strings.LastIndex(authority, "@")
	user, password, hasColon := strings.Cut(authority, ":")
	switch {
	case at >= 0 && len(user) > at:
		scheme := strings.ToLower(before[max(0, len(before)-len("https")):])
		isHTTP := scheme == "https" || strings.HasSuffix(scheme, "http")
		isOffered := at <= maxPlainUser && slices.Contains(plainUserHosts, upTo(authority[at+1:], `'"`))
		if isHTTP && !isOffered && authority[:at] != "git" {
			return at
		}
		return 0
	case !hasColon || strings.HasPrefix(user, "["):
		return 0
	case at >= 0:
		return max(at, lastAtBeforeHost(url))
	}

	// A password may have a bare "/", "?" or "#", and then its start stands where a port would.
	isHost := hostName.MatchString(user)
	if port.MatchString(password) && password != "" {
		at = lastAtBeforeHost(url)
		if at < 0 || pastHost.MatchString(url[:at]) {
			return 0
		}
		// If there is a host on both sides, the first is the URL's, unless the second has a port too.
		if isHost && !strings.Contains(upTo(url[at:], "/"), ":") {
			return 0
		}
		return at
	}
	if at = strings.LastIndex(url, "@"); at > 0 {
		return at
	}
	// It may also have a space, or have been cut short.
	if isHost || password == "" {
		return 0
	}
	return max(0, strings.LastIndex(upTo(rest, "/"), "@"), strings.Index(url, cutMark))
}

// lastAtBeforeHost returns the index of the last "@" that a host follows, and not a file or a version, or -1.
func lastAtBeforeHost(url string) int {
	for at := strings.LastIndex(url, "@"); at >= 0; at = strings.LastIndex(url[:at], "@") {
		if startsWithHost(url[at+1:]) {
			return at
		}
	}
	return -1
}

func startsWithHost(text string) bool {
	match := hostName.FindStringSubmatch(text)
	if match == nil || dottedVersion.MatchString(text) {
		return false
	}
	name := match[1]
	return TrimArchiveSuffix(name) == name && !slices.Contains(fileSuffixes, name[strings.LastIndex(name, ".")+1:])
}

// fileSuffixes end the names of files, other than archives, that look like those of hosts.
var fileSuffixes = []string{"git", "patch", "diff", "json", "cmake", "bzl"}

// bareLogins finds the logins that follow no scheme, in a text that starts at offset.
func bareLogins(text string, offset int) []Secret {
	if !strings.Contains(text, "@") {
		return nil
	}
	var secrets []Secret
	for _, match := range bareLogin.FindAllStringSubmatchIndex(text, -1) {
		if startsWithHost(text[match[1]:]) && !notLogin.MatchString(text[match[2]:match[3]]) {
			secrets = append(secrets, Secret{Start: offset + match[2], End: offset + match[3]})
		}
	}
	return secrets
}

// secretParameters finds the values of secret parameters. Among other words, only those in a URL or a query count.
func secretParameters(text, spaces string) []Secret {
	var secrets []Secret
	for start := 0; start < len(text); {
		word := upTo(text[start:], spaces)
		if spaces == "" || strings.Contains(word, "?") || strings.Contains(word, "://") {
			secrets = append(secrets, parametersOfWord(word, start, spaces != "")...)
		}
		start += len(word) + 1
	}
	return secrets
}

// parametersOfWord searches one word, which starts at offset. In a sentence, punctuation may follow a value.
func parametersOfWord(word string, offset int, inSentence bool) []Secret {
	var secrets []Secret
	for {
		match := secretParameter.FindStringSubmatchIndex(word)
		if match == nil {
			return secrets
		}
		start := match[3] + len("=")
		value := upTo(word[start:], "&")
		if inSentence {
			value = strings.TrimRight(value, "'\"`:,.)")
		}
		end := start + len(value)
		if value != "" {
			secrets = append(secrets, Secret{offset + start, offset + end, word[match[2]:match[3]]})
		}
		word = word[end:]
		offset += end
	}
}

// upTo returns the text before the first of some characters, or all of it.
func upTo(text, characters string) string {
	if i := strings.IndexAny(text, characters); i >= 0 {
		return text[:i]
	}
	return text
}
