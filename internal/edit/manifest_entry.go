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
	path []string
}

func (p Place) below(fields ...string) []string { return slices.Concat(p.path, fields) }

// Get returns the entry, or one of its fields, or nil.
func (p Place) Get(field ...string) *jsonc.Value { return p.File.Get(p.below(field...)...) }

// Pos returns the position of the entry, or of one of its fields.
func (p Place) Pos(field ...string) resolver.Position {
	return resolver.Position{File: p.File.Path, Line: p.Get(field...).LineOr(0)}
}

// Set writes the entry, or one of its fields.
func (p Place) Set(value any, field ...string) error {
	return p.edit(func() error { return p.File.Set(p.below(field...), value) })
}

// Append adds an item to a field's array.
func (p Place) Append(value any, field string) error {
	return p.edit(func() error { return p.File.Append(p.below(field), value) })
}

// Delete removes the entry, or one of its fields.
func (p Place) Delete(field ...string) error {
	return p.edit(func() error { return p.File.Delete(p.below(field...)) })
}

func (p Place) edit(change func() error) error {
	if p.File.ReadOnly() {
		return fmt.Errorf("%s is not the project's own, so lockstep does not edit it; write an override file that holds {\"packages\": {}}, "+
			"and name it in \"# gazelle:lockstep_override FILE\" in the root BUILD file", p.File.Path)
	}
	if err := change(); err != nil {
		return fmt.Errorf("cannot edit %s: %w", p.File.Path, err)
	}
	p.File.edited = true
	return nil
}

// An Entry is the text that makes one package.
type Entry struct {
	// Places are an override and the default under it, either of which may be
	// missing, or else the equal entries of several cpmfile.json files.
	Places []Place
	// spare takes the edits that a read-only default cannot.
	spare *Place
}

// Entry returns the text that the resolver takes for a key. It has no place if
// there is none. If preferred is not empty, the key is chosen from that manifest.
func (files Manifests) Entry(key string, tool resolver.Tool, preferred string) Entry {
	var e Entry
	for _, place := range files.Places(key) {
		role := place.File.Role
		if tool == resolver.CPMUtil && role == CPMFile && (preferred == "" || preferred == place.File.Path) ||
			tool == resolver.RapidsCMake && role != CPMFile && (len(e.Places) == 0 || e.Places[len(e.Places)-1].File.Role != role) {
			e.Places = append(e.Places, place)
		}
	}
	if i := slices.IndexFunc(files, func(f *Manifest) bool { return f.Role == Override && !f.ReadOnly() }); i >= 0 && tool == resolver.RapidsCMake {
		spare := files[i].Place(key)
		e.spare = &spare
	}
	return e
}

// Supplier returns the place that gives a field its value, or else the first.
func (e Entry) Supplier(field string) Place {
	return e.Places[max(0, slices.IndexFunc(e.Places, func(p Place) bool { return p.Get(field) != nil }))]
}

// Text returns a field as it is written, with its placeholders, or "".
func (e Entry) Text(field string) string {
	if value := e.Supplier(field).Get(field); value != nil {
		return value.Text
	}
	return ""
}

// Writers returns the places in which to change a field.
func (e Entry) Writers(field string) []Place {
	first, supplier := e.Places[0], e.Supplier(field)
	switch {
	case first.File.Role == CPMFile:
		return e.Places
	case !supplier.File.ReadOnly():
		return []Place{supplier}
	case first.File.Role == Defaults && e.spare != nil:
		return []Place{*e.spare}
	}
	return []Place{first}
}

// Set changes a field where its value comes from, unless it has that value.
func (e Entry) Set(field, text string) error { return e.SetBeside(field, field, text) }

// SetBeside is Set, but in the place that supplies another field.
func (e Entry) SetBeside(other, field, text string) error {
	if e.Text(field) == text {
		return nil
	}
	for _, place := range e.Writers(other) {
		if err := place.Set(text, field); err != nil {
			return err
		}
	}
	return nil
}

// Fields returns the names of the fields that count, in byte order.
func (e Entry) Fields() []string {
	var fields []string
	for _, place := range e.Places {
		for _, item := range place.Get().Items {
			fields = append(fields, item.Key)
		}
	}
	// An override with a field of one kind of source drops those of the other.
	git, archive := []string{"git_url", "git_tag"}, []string{"url", "url_hash"}
	for _, kind := range [][2][]string{{git, archive}, {archive, git}} {
		if top := e.Places[0]; top.File.Role == Override && (top.Get(kind[0][0]) != nil || top.Get(kind[0][1]) != nil) {
			fields = slices.DeleteFunc(fields, func(field string) bool { return slices.Contains(kind[1], field) })
		}
	}
	slices.Sort(fields)
	return slices.Compact(fields)
}
