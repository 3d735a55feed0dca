package cpmfile

import (
	"cmp"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// An expander replaces placeholders such as %VERSION%, within the limits on their size.
// One serves every dialect that is tried.
type expander struct {
	expansion entry.Expansion
	// limitError reports the first limit that was passed, or is nil. It is kept apart from
	// a reading's errors, since it does not show that the dialect is the wrong one.
	limitError resolver.Diagnostics
}

// allows counts the length to which an entry's field expands, and reports whether the limits still hold.
func (x *expander) allows(e entry.Entry, key string, length int) bool {
	if x.limitError != nil {
		return false
	}
	err := cmp.Or(entry.CheckExpanded(length), x.expansion.Add(length))
	if err != nil {
		x.limitError.Errorf(e.Field(key).Pos, e.Package, "%q %v", key, err)
	}
	return err == nil
}

// replace returns text, which is from an entry's field, with a value in place of a
// placeholder. Past a limit it returns the text unchanged.
func (x *expander) replace(e entry.Entry, key, text, placeholder, value string) string {
	count := strings.Count(text, placeholder)
	if count == 0 || !x.allows(e, key, len(text)+count*(len(value)-len(placeholder))) {
		return text
	}
	if value == "" {
		e.Warnf(e.Field(key).Pos, "the entry has no value for %s; add one, or remove the placeholder", placeholder)
	}
	return strings.ReplaceAll(text, placeholder, value)
}
