package edit

import (
	"fmt"
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Place is where one file has, or may have, an entry.
type Place struct {
	File *Manifest
	// path is the entry's JSON path, which ends in its key.
	path []string
}

// below returns the JSON path of the entry, or of one of its fields.
func (p Place) below(fields ...string) []string { return slices.Concat(p.path, fields) }

// get returns the entry, or one of its fields, or nil.
func (p Place) get(field ...string) *jsonc.Value { return p.File.Get(p.below(field...)...) }

// Pos returns the position of the entry, or of one of its fields.
func (p Place) Pos(field ...string) resolver.Position {
	return resolver.Position{File: p.File.Path, Line: p.get(field...).LineOr(0)}
}

// set writes the entry, or one of its fields.
func (p Place) set(value any, field ...string) error {
	return p.edit(func() error { return p.File.Set(p.below(field...), value) })
}

// append adds an item to a field's array.
func (p Place) append(value any, field string) error {
	return p.edit(func() error { return p.File.Append(p.below(field), value) })
}

// delete removes the entry, or one of its fields.
func (p Place) delete(field ...string) error {
	return p.edit(func() error { return p.File.Delete(p.below(field...)) })
}

// edit makes a change and marks the file as edited, unless the file is not the project's own.
func (p Place) edit(change func() error) error {
	if p.File.readOnly() {
		return fmt.Errorf("%s is not the project's own, so lockstep does not edit it; "+
			`write an override file that holds {"packages": {}}, `+
			`and name it in "# gazelle:lockstep_override FILE" in the root BUILD file`, p.File.Path)
	}
	if err := change(); err != nil {
		return fmt.Errorf("cannot edit %s: %w", p.File.Path, err)
	}
	p.File.edited = true
	return nil
}

// An Entry is the text that makes one package. For rapids-cmake it may be spread over two files.
type Entry struct {
	// Places are an override and the default under it, either of which may be
	// missing, or else the equal entries of several cpmfile.json files.
	Places []Place
	// ownOverride is where the project's own override file would have the entry, or nil.
	// It takes the edits that a read-only default cannot.
	ownOverride *Place
}

// entry returns the text that the resolver takes for a package. It has no place if there is none.
func (s *Session) entry(p resolver.Package) Entry {
	var e Entry
	isRapids := p.Lookup.Tool == resolver.RapidsCMake
	preferred := s.project.Settings.Packages[p.Name].Manifest
	var lastRole Role
	for _, place := range s.files.places(p.Name) {
		role := place.File.Role
		isPreferred := preferred == "" || preferred == place.File.Path
		countsForCPMUtil := p.Lookup.Tool == resolver.CPMUtil && role == CPMFile && isPreferred
		// rapids-cmake takes only the first override and the first default.
		countsForRapids := isRapids && role != CPMFile && role != lastRole
		if countsForCPMUtil || countsForRapids {
			e.Places = append(e.Places, place)
		}
		lastRole = role
	}
	i := slices.IndexFunc(s.files, func(f *Manifest) bool { return f.Role == Override && !f.readOnly() })
	if i >= 0 && isRapids {
		place := s.files[i].place(p.Name)
		e.ownOverride = &place
	}
	return e
}

// Supplier returns the place that gives a field its value, or else the first.
func (e Entry) Supplier(field string) Place {
	return e.Places[max(0, slices.IndexFunc(e.Places, func(p Place) bool { return p.get(field) != nil }))]
}

// text returns a field as it is written, with its placeholders, or "".
func (e Entry) text(field string) string {
	if value := e.Supplier(field).get(field); value != nil {
		return value.Text
	}
	return ""
}

// writers returns the places in which to change a field: every copy of a cpmfile.json entry, or one
// rapids-cmake place. That is read-only, and so refuses the edit, if the project has no file that could take it.
func (e Entry) writers(field string) []Place {
	first := e.Places[0]
	supplier := e.Supplier(field)
	switch {
	case first.File.Role == CPMFile:
		return e.Places
	case !supplier.File.readOnly():
		return []Place{supplier}
	case first.File.Role == Defaults && e.ownOverride != nil:
		return []Place{*e.ownOverride}
	}
	return []Place{first}
}

// set changes a field where its value comes from, unless it has that value.
func (e Entry) set(field, text string) error { return e.setBeside(field, field, text) }

// setBeside is set, but in the place that supplies another field.
func (e Entry) setBeside(other, field, text string) error {
	if e.text(field) == text {
		return nil
	}
	for _, place := range e.writers(other) {
		if err := place.set(text, field); err != nil {
			return err
		}
	}
	return nil
}

// Fields returns the names of the fields that count, in byte order.
func (e Entry) Fields() []string {
	var fields []string
	for _, place := range e.Places {
		for _, item := range place.get().Items {
			fields = append(fields, item.Key)
		}
	}
	// An override with a field of one kind of source drops those of the other.
	top := e.Places[0]
	overrides := func(field string) bool { return top.File.Role == Override && top.get(field) != nil }
	fields = slices.DeleteFunc(fields, func(field string) bool {
		switch field {
		case "url", "url_hash":
			return overrides("git_url") || overrides("git_tag")
		case "git_url", "git_tag":
			return overrides("url") || overrides("url_hash")
		}
		return false
	})
	slices.Sort(fields)
	return slices.Compact(fields)
}
