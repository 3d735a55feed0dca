package cpmfile

import (
	"cmp"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// A filler replaces placeholders, in every dialect that is tried.
type filler struct {
	expansion entry.Expansion
	// refusal is the first limit that was passed. It is kept apart from a reading's
	// errors, since it does not show that the dialect is the wrong one.
	refusal resolver.Diagnostics
}

// allows reports whether an entry's field may expand to a length.
func (f *filler) allows(e entry.Entry, key string, length int) bool {
	if f.refusal != nil {
		return false
	}
	err := cmp.Or(entry.CheckExpanded(length), f.expansion.Add(length))
	if err != nil {
		f.refusal.Errorf(e.Field(key).Pos, e.Package, "%q %v", key, err)
	}
	return err == nil
}

// fill returns text, which is from an entry's field, with a value in place of a placeholder.
func (f *filler) fill(e entry.Entry, key, text, placeholder, value string) string {
	count := strings.Count(text, placeholder)
	if count == 0 || !f.allows(e, key, len(text)+count*(len(value)-len(placeholder))) {
		return text
	}
	if value == "" {
		e.Warnf(e.Field(key).Pos, "the entry has no value for %s; add one, or remove the placeholder", placeholder)
	}
	return strings.ReplaceAll(text, placeholder, value)
}
