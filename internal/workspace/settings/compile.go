package settings

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/lockstep-build/lockstep/resolver"
)

// A FlagGroup is a set of compiler flags that change one thing about what code means.
type FlagGroup string

// These are the groups that "verify --compile" compares. Users write their values.
const (
	LanguageFlags       FlagGroup = "language"
	StandardFlags       FlagGroup = "standard"
	ExceptionFlags      FlagGroup = "exceptions"
	RTTIFlags           FlagGroup = "rtti"
	InstructionSetFlags FlagGroup = "instruction-set"
	FloatingPointFlags  FlagGroup = "floating-point"
	CharFlags           FlagGroup = "char"
	LayoutFlags         FlagGroup = "layout"
	BehaviourFlags      FlagGroup = "behaviour"
)

var flagGroups = []string{
	string(LanguageFlags), string(StandardFlags), string(ExceptionFlags), string(RTTIFlags),
	string(InstructionSetFlags), string(FloatingPointFlags), string(CharFlags), string(LayoutFlags),
	string(BehaviourFlags),
}

// A CompileWaiver accepts that the builds compile a package differently.
// It covers what fits all of File, Define and Flags that are set, and the whole package if none is.
type CompileWaiver struct {
	// File is a clean pattern for a source, or for the file that has the differing line.
	File   string
	Define string
	Flags  FlagGroup
	Reason string
	Pos    resolver.Position
}

// addCompileWaiver reads "KEY [file=PATTERN] [define=NAME] [flags=GROUP] REASON".
func (s *Settings) addCompileWaiver(value string, pos resolver.Position) error {
	key, rest := cutWord(value)
	waiver := CompileWaiver{Pos: pos}
	for {
		word, after := cutWord(rest)
		name, value, isLimit := strings.Cut(word, "=")
		if !isLimit {
			break
		}
		if err := waiver.limit(name, value); err != nil {
			return err
		}
		rest = after
	}
	if rest == "" {
		return errors.New("the reason is missing; write the package's key, what differs, and then why it may")
	}
	waiver.Reason = rest
	p := s.Packages[key]
	p.Pos = pos
	p.CompileWaivers = append(p.CompileWaivers, waiver)
	s.Packages[key] = p
	return nil
}

// cutWord returns the first word of a text, less its double quotes, and what follows it.
func cutWord(text string) (word, rest string) {
	quoted := false
	end := strings.IndexFunc(text+" ", func(r rune) bool {
		quoted = quoted != (r == '"')
		return !quoted && strings.ContainsRune(" \t", r)
	})
	if end < 0 {
		end = len(text)
	}
	return strings.ReplaceAll(text[:end], `"`, ""), strings.TrimSpace(text[end:])
}

// limit narrows the waiver by one name=value.
func (w *CompileWaiver) limit(name, value string) error {
	field := map[string]*string{"file": &w.File, "define": &w.Define, "flags": (*string)(&w.Flags)}[name]
	switch {
	case field == nil:
		return fmt.Errorf("unknown setting %q%s", name, suggest(name, []string{"define", "file", "flags"}))
	case value == "":
		return fmt.Errorf("%s has no value; write %[1]s=VALUE", name)
	case *field != "":
		return fmt.Errorf("%s is given twice; write one directive for each", name)
	case name == "flags" && !slices.Contains(flagGroups, value):
		return fmt.Errorf("unknown group of flags %q%s", value, suggest(value, flagGroups))
	case name == "file" && !doublestar.ValidatePattern(value):
		return fmt.Errorf("%q is not a pattern; write it like src/**/*.c", value)
	case name == "file":
		value = path.Clean(value)
	}
	*field = value
	return nil
}
