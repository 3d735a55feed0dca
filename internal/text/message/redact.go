package message

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// Mask is printed in place of a password or a token.
const Mask = "***"

// A span is the part of a line from start up to end.
type span struct{ start, end int }

// Redact returns text with a [Mask] for each secret of a URL, and for each that s has learnt.
// All other bytes stay as they are, and JSON stays valid. s may be nil.
func (s *Secrets) Redact(text string) string {
	known := s.all()
	var out strings.Builder
	copied := 0
	offset := 0
	for line := range strings.Lines(text) {
		for _, secret := range secretsOf(line, known) {
			// Spans may overlap, and then share one mask.
			if start := offset + secret.start; start > copied || out.Len() == 0 {
				out.WriteString(text[copied:start] + Mask)
			}
			copied = max(copied, offset+secret.end)
		}
		offset += len(line)
	}
	if copied == 0 {
		return text
	}
	return out.String() + text[copied:]
}

// secretsOf returns the secrets of a line, by their starts. It looks beneath JSON's escapes, and then a URL's.
func secretsOf(line string, known []knownSecret) []span {
	var spans []span
	search := func(v view) {
		for _, secret := range forge.SecretsOfLine(v.text) {
			spans = append(spans, v.source(secret.Start, secret.End))
		}
		for _, secret := range known {
			for _, found := range secret.find(v.text) {
				spans = append(spans, v.source(found.start, found.end))
			}
		}
	}
	v := view{text: line}.unescaped('\\', backslashEscape)
	search(v)
	if decoded := v.unescaped('%', percentEscape); decoded.text != v.text {
		search(decoded)
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	return spans
}

// RedactURLs is [Secrets.Redact] for a text that is about to be cut or rewritten, after which no URL would be found.
func RedactURLs(text string) string { return (*Secrets)(nil).Redact(text) }

// query matches a URL or a quoted path, and then its query.
var query = regexp.MustCompile(`((?:://|["']/)[^\s?]*)\?\S*[^\s'":,.)]`)

// WithoutQueries returns a message of another program or library without the queries of its URLs.
// Such a URL may be that of a redirect, which a server signs under a name of its own choice.
func WithoutQueries(text string) string {
	// A password may hold a "?", so it goes first.
	return query.ReplaceAllString(RedactURLs(text), "$1")
}
