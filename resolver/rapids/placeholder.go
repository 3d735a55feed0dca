package rapids

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

const (
	// maxNesting bounds the depth of placeholders in the names of placeholders.
	maxNesting = 16
	// minCost is the least that a placeholder counts for, since even an empty one may give a warning.
	minCost = 64
)

// A scope expands the placeholders of one entry, as CMake evaluates an unquoted argument.
type scope struct {
	reader
	// entry receives the faults.
	entry entry.Entry
	// locals are the variables that rapids-cmake sets for this entry. They hide the project's.
	locals map[string]string
	// environment lists each $ENV{…} that has been expanded.
	environment []resolver.EnvironmentUse
	// lastUnset is the last variable of the current field that has no value, or "".
	lastUnset string
}

func (r reader) newScope(e entry.Entry) *scope {
	return &scope{reader: r, entry: e, locals: map[string]string{}}
}

// lookup returns a CMake variable's value, and reports whether it is set.
func (s *scope) lookup(name string) (string, bool) {
	if value, ok := s.locals[name]; ok {
		return value, true
	}
	value, ok := s.Vars[name]
	return value, ok
}

// expandWord expands a field that must come out as one word. If it is required, the word must not be empty.
func (s *scope) expandWord(key string, field entry.Field, required bool) string {
	s.lastUnset = ""
	text, ok := s.expand(key, field)
	switch {
	case !ok || field.Mistyped:
		return field.Text // the error is enough, with no warning of an empty field
	case text == "" && required && s.lastUnset != "":
		s.entry.Errorf(field.Pos, `%q expands to nothing; add "# gazelle:lockstep_var %s=VALUE" to the root BUILD file`,
			key, s.lastUnset)
	case text == "" && required:
		s.entry.Errorf(field.Pos, "%q expands to nothing; give its placeholders a value", key)
	case strings.ContainsFunc(text, unicode.IsSpace):
		s.entry.Errorf(field.Pos, "%q has white space, at which CMake cuts it into a list; remove it", key)
	}
	return text
}

// expand replaces a field's placeholders, and reports whether it is well formed.
func (s *scope) expand(key string, field entry.Field) (string, bool) {
	text, _, err := s.scan(field.Text, field.Pos, 0)
	if err != nil {
		s.entry.Errorf(field.Pos, "%q %v", key, err)
	}
	return text, err == nil
}

// scan expands text to its end or, inside a placeholder, to the closing brace.
// Substituted text is not scanned again.
func (s *scope) scan(text string, pos resolver.Position, depth int) (expanded, rest string, err error) {
	if depth > maxNesting {
		return "", "", fmt.Errorf("nests placeholders more than %d deep; flatten them", maxNesting)
	}
	var out strings.Builder
	for text != "" {
		opener := cmaketext.ReferenceOpener(text)
		switch {
		case opener != "":
			var name string
			name, text, err = s.scan(text[len(opener):], pos, depth+1)
			if err != nil {
				return "", "", err
			}
			value := s.value(opener, name, pos)
			if err := s.expansion.Add(max(len(value), minCost)); err != nil {
				return "", "", err
			}
			out.WriteString(value)
		case text[0] == '}' && depth > 0:
			return out.String(), text[1:], nil
		case text[0] == '#':
			return "", "", errors.New(`has a "#", which starts a CMake comment; remove it, or write %23 in a URL`)
		case text[0] == '\\' && len(text) > 1 && strings.ContainsRune(`#$"()\@^ `, rune(text[1])):
			out.WriteByte(text[1])
			text = text[2:]
		default:
			out.WriteByte(text[0])
			text = text[1:]
		}
		if err := entry.CheckExpanded(out.Len()); err != nil {
			return "", "", err
		}
	}
	if depth > 0 {
		return "", "", errors.New(`has a placeholder with no closing "}"; add it`)
	}
	return out.String(), "", nil
}

// value returns what a placeholder stands for, and warns if it is not set. It records each use of the environment.
func (s *scope) value(opener, name string, pos resolver.Position) string {
	if opener != "$ENV{" {
		value, ok := s.lookup(name)
		if !ok {
			s.lastUnset = name
			if s.NoteUnset != nil {
				s.NoteUnset(s.entry.Package, name)
			}
			s.entry.Warnf(pos, "%s%s} is not set, and expands to nothing; pass --var %[2]s=VALUE, "+
				`or add "# gazelle:lockstep_var %[2]s=VALUE" to the root BUILD file`, opener, name)
		}
		return value
	}
	s.environment = append(s.environment, resolver.EnvironmentUse{Name: name, Pos: pos})
	if s.LookupEnv != nil {
		if value, ok := s.LookupEnv(name); ok {
			return value
		}
	}
	s.entry.Warnf(pos, "$ENV{%s} is not set, and expands to nothing; set that environment variable", name)
	return ""
}
