package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
)

// Every URL is compared with all the mirrors, and is written once for each of its own.
const (
	// maxMirrors bounds the work, since every URL is compared with all the mirrors.
	maxMirrors = 5000
	// maxMirrorsOfPrefix bounds the generated files, which have a URL once for each mirror of its prefix.
	maxMirrorsOfPrefix = 20
)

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
		return errors.New("write FROM=TO, with two URL prefixes")
	}
	if strings.Trim(from, " \t\"'") != from || strings.TrimLeft(to, " \t\"'") != to {
		return errors.New("write FROM=TO, with no spaces or quotes around either URL prefix")
	}
	if len(s.Mirrors) == maxMirrors || s.Mirrors.count(from) == maxMirrorsOfPrefix {
		return fmt.Errorf("this is past the limit of %d mirrors, or %d of one prefix; remove some",
			maxMirrors, maxMirrorsOfPrefix)
	}
	s.Mirrors = append(s.Mirrors, Mirror{From: from, To: to, Pos: pos})
	return nil
}

// count returns the number of mirrors of one prefix.
func (ms Mirrors) count(from string) int {
	count := 0
	for _, m := range ms {
		if m.From == from {
			count++
		}
	}
	return count
}

// match reports whether a URL has a mirror.
func (ms Mirrors) match(url string) bool {
	return slices.ContainsFunc(ms, func(m Mirror) bool { return strings.HasPrefix(url, m.From) })
}

// replacedBy returns the mirrors whose prefixes others does not have, and then others. It reuses the memory of ms.
func (ms Mirrors) replacedBy(others Mirrors) Mirrors {
	kept := slices.DeleteFunc(ms, func(m Mirror) bool { return others.count(m.From) > 0 })
	return append(kept, others...)
}

// Apply returns the URLs to try in place of url, or just url if it has no mirror.
// Of the prefixes that match, only the longest counts.
func (ms Mirrors) Apply(url string) []string {
	longest := ""
	urls := []string{url}
	for _, m := range ms {
		rest, matches := strings.CutPrefix(url, m.From)
		if !matches || len(m.From) < len(longest) {
			continue
		}
		if m.From != longest {
			longest = m.From
			urls = nil
		}
		if !slices.Contains(urls, m.To+rest) {
			urls = append(urls, m.To+rest)
		}
	}
	return urls
}
