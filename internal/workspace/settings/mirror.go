package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
)

// Every URL is compared with all the mirrors, and is written once for each of its own.
const maxMirrors, maxMirrorsOfPrefix = 5000, 20

// A Mirror replaces the prefix From of a URL with To.
type Mirror struct {
	From, To string
	Pos      resolver.Position
}

// Mirrors are in the order in which they are tried.
type Mirrors []Mirror

func (s *Settings) addMirror(value string, pos resolver.Position) error {
	from, to, _ := strings.Cut(value, "=")
	if from == "" || to == "" {
		// The value is left out, since it may hold a secret.
		return errors.New("write FROM=TO, with two URL prefixes")
	}
	if len(s.Mirrors) == maxMirrors || s.Mirrors.count(from) == maxMirrorsOfPrefix {
		return fmt.Errorf("this is past the limit of %d mirrors, or %d of one prefix; remove some", maxMirrors, maxMirrorsOfPrefix)
	}
	s.Mirrors = append(s.Mirrors, Mirror{from, to, pos})
	return nil
}

func (ms Mirrors) count(from string) int {
	count := 0
	for _, m := range ms {
		if m.From == from {
			count++
		}
	}
	return count
}

func (ms Mirrors) replacedBy(others Mirrors) Mirrors {
	kept := slices.DeleteFunc(ms, func(m Mirror) bool {
		return slices.ContainsFunc(others, func(other Mirror) bool { return other.From == m.From })
	})
	return append(kept, others...)
}

// Apply returns the URLs to try in place of url. Of the prefixes that match,
// only the longest counts.
func (ms Mirrors) Apply(url string) []string {
	longest, urls := "", []string{url}
	for _, m := range ms {
		rest, matches := strings.CutPrefix(url, m.From)
		if !matches || len(m.From) < len(longest) {
			continue
		}
		if m.From != longest {
			longest, urls = m.From, nil
		}
		if !slices.Contains(urls, m.To+rest) {
			urls = append(urls, m.To+rest)
		}
	}
	return urls
}
