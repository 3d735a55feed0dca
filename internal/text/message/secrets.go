package message

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// maxKnownSecrets bounds the work, since each line is searched for all. Further ones are still hidden in their URLs.
const maxKnownSecrets = 500

// Secrets are the passwords and tokens that a run has met. They are hidden even where no URL shows what they are.
// The zero value has none, and is safe for concurrent use.
type Secrets struct {
	mutex    sync.Mutex
	known    []knownSecret
	included []*Secrets
}

// A knownSecret is hidden where it stands between before and after.
type knownSecret struct{ before, value, after string }

// Include makes s hide all that other has learnt, or learns later.
func (s *Secrets) Include(other *Secrets) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.included = append(s.included, other)
}

// Learn notes the secrets of a flag, a directive or a variable: a URL's, or the value of NAME=VALUE by its name.
func (s *Secrets) Learn(setting string) {
	if name, value := forge.SecretVariable(setting); name != "" {
		s.LearnVariable(name, value)
		// The name leaves no doubt, so even a plain word is hidden.
		if !trivial.MatchString(value) {
			s.add(knownSecret{value: value})
		}
	}
	s.LearnURL(setting)
}

// LearnVariable notes that a variable's value is a secret.
func (s *Secrets) LearnVariable(name, value string) {
	s.add(knownSecret{before: name + "=", value: value})
	s.LearnPassword(value)
}

// LearnURL notes the secrets of a URL.
func (s *Secrets) LearnURL(url string) {
	for _, secret := range forge.SecretsOfURL(url) {
		value := url[secret.Start:secret.End]
		if secret.Parameter != "" {
			s.LearnVariable(secret.Parameter, value)
			continue
		}
		s.add(knownSecret{value: value, after: "@"})
		// A lone user name is a token. One before a password is often a part of paths too.
		s.LearnPassword(value[strings.Index(value, ":")+1:])
	}
}

// Harmless output may hold these by chance.
var (
	// trivial matches a short text, a number, or a version such as 1.2, v1.2-rc1 or release-1.2.
	trivial   = regexp.MustCompile(`^(.{0,5}|v?[\d.]{0,15}|([a-z]+[-/])?v?\d+(\.\d+)+(-?(alpha|beta|rc)\.?\d*)?)$`)
	plainWord = regexp.MustCompile(`^[A-Z]?[a-z_-]{0,15}$`)
)

// LearnPassword notes a secret that is to be hidden wherever it stands, unless it is too ordinary for that.
func (s *Secrets) LearnPassword(password string) {
	if !trivial.MatchString(password) && !plainWord.MatchString(password) {
		s.add(knownSecret{value: password})
	}
}

// add notes a secret in each form in which a line may have it, beneath its escapes.
func (s *Secrets) add(secret knownSecret) {
	value := secret.value
	decoded, _ := url.PathUnescape(value)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, form := range []string{
		value,
		decoded,
		strings.ToLower(value), // as the name of an upstream has it
		view{text: value}.unescaped('\\', backslashEscape).text,
		strings.ReplaceAll(value, `"`, "'"),
		strings.ReplaceAll(value, "'", `'\''`),
	} {
		secret.value = form
		if form != "" && len(s.known) < maxKnownSecrets && !slices.Contains(s.known, secret) {
			s.known = append(s.known, secret)
		}
	}
}

// all returns the secrets that are known now.
func (s *Secrets) all() []knownSecret {
	if s == nil {
		return nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	known := slices.Clip(s.known)
	for _, other := range s.included {
		known = append(known, other.all()...)
	}
	return known
}

// find returns the places of the secret. A short one does not count inside a longer word, such as a hash.
func (k knownSecret) find(line string) []span {
	const longSecret = 16
	if !strings.Contains(line, k.value) {
		return nil
	}
	whole := k.before + k.value + k.after
	var spans []span
	for end := 0; ; {
		i := strings.Index(line[end:], whole)
		if i < 0 {
			return spans
		}
		start := end + i
		end = start + len(whole)
		isInWord := splitsWord(line, start) || splitsWord(line, end)
		if !isInWord || len(k.value) >= longSecret {
			spans = append(spans, span{start + len(k.before), end - len(k.after)})
		}
	}
}

// splitsWord reports whether there is a letter or a digit on both sides of an index.
func splitsWord(line string, i int) bool {
	return i > 0 && i < len(line) && isAlphanumeric(line[i-1]) && isAlphanumeric(line[i])
}

func isAlphanumeric(c byte) bool {
	return strings.IndexByte("0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ", c) >= 0
}
