package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/partial"
)

type presence int

const (
	// external is a variable that no file has set, though the user or CMake may.
	external presence = iota
	unset
	present
)

type value struct {
	presence presence
	text     string
	// only lists conditions that must hold for the variable to be set at all.
	only []string
	// tunable marks a default, by which no condition is decided.
	tunable bool
}

// A slot is a variable in one scope. Scope 0 is the cache.
type slot struct {
	scope int
	name  string
}

type journalEntry struct {
	slot
	old value
}

// variables keep a journal, so that a branch costs only what it changes.
type variables struct {
	scopes  []map[string]value
	journal []journalEntry
	// assumed are the undecided conditions that lead to the current command.
	assumed []string
	// testing is set while a condition is read.
	testing bool
	// rewritten holds the root's variables that have had more than one value.
	rewritten map[string]bool
}

func newVariables() variables {
	return variables{scopes: []map[string]value{{}, {}}, rewritten: map[string]bool{}}
}

func (v *variables) top() int { return len(v.scopes) - 1 }
func (v *variables) push()    { v.scopes = append(v.scopes, map[string]value{}) }
func (v *variables) pop()     { v.scopes = v.scopes[:v.top()] }

// seenFrom returns a variable as one scope sees it, less the cache.
func (v *variables) seenFrom(s slot) value {
	for scope := s.scope; scope >= min(1, s.scope); scope-- {
		if found := v.scopes[scope][s.name]; found.presence != external {
			return found
		}
	}
	return value{}
}

func (v *variables) get(name string) value {
	found := v.seenFrom(slot{v.top(), name})
	if cached := v.scopes[0][name]; found.presence != present && cached.presence == present {
		found = cached
	}
	if found.tunable && v.testing || slices.ContainsFunc(found.only, func(condition string) bool { return !slices.Contains(v.assumed, condition) }) {
		return value{presence: present, text: holeFor(name)}
	}
	return found
}

func holeFor(name string) string { return partial.Hole("${" + name + "}") }

func (v *variables) write(s slot, to value) {
	old := v.scopes[s.scope][s.name]
	if s.scope <= 1 && old.presence == present && old.text != to.text {
		v.rewritten[s.name] = true
	}
	v.journal = append(v.journal, journalEntry{s, old})
	v.scopes[s.scope][s.name] = to
}

func (v *variables) set(name, text string) {
	v.assign(v.top(), name, value{presence: present, text: partial.Bound(text)})
}

func (v *variables) unset(name string) { v.assign(v.top(), name, value{presence: unset}) }

func (v *variables) forget(name string) { v.set(name, holeFor(name)) }

// assign writes a variable. If part of its name is unknown, it forgets each one that may be meant.
func (v *variables) assign(scope int, name string, to value) {
	if partial.Known(name) {
		v.write(slot{scope, name}, to)
		return
	}
	parts := strings.Split(partial.Blank(name), partial.Mark)
	prefix, suffix := parts[0], parts[len(parts)-1]
	if prefix+suffix == "" {
		return
	}
	for _, visible := range v.scopes[:scope+1] {
		for other := range visible {
			if strings.HasPrefix(other, prefix) && strings.HasSuffix(other, suffix) && !locatesSources(other) {
				v.write(slot{scope, other}, value{presence: present, text: holeFor(other)})
			}
		}
	}
}

// locatesSources reports whether a variable is one of CMake's own that name a folder of the project.
func locatesSources(name string) bool {
	return strings.HasPrefix(name, "CMAKE_") || name == "PROJECT_SOURCE_DIR"
}

// assignParent is set(PARENT_SCOPE), which the current scope does not see.
func (v *variables) assignParent(name string, to value) {
	if v.top() < 2 {
		return
	}
	own := v.seenFrom(slot{v.top(), name})
	own.presence = max(own.presence, unset)
	if partial.Known(name) {
		v.write(slot{v.top(), name}, own)
	}
	v.assign(v.top()-1, name, to)
}

func (v *variables) propagate(names []string) {
	for _, name := range names {
		v.assignParent(name, v.get(name))
	}
}

// forgetNamed forgets the variables that a command, which is not followed, may have set.
func (v *variables) forgetNamed(args []string) {
	for _, name := range args {
		if v.get(name).presence != external {
			v.forget(name)
		}
	}
}

// settled returns the root's variables that only ever had one value.
func (v *variables) settled() map[string]string {
	constants := map[string]string{}
	for _, scope := range v.scopes[:2] {
		for name := range scope {
			if found := v.get(name); found.presence == present && !v.rewritten[name] {
				constants[name] = found.text
			}
		}
	}
	return constants
}

// An outcome is what one path through a block has changed.
type outcome struct {
	changed map[slot]value
	// condition is what leads to the path, if it is an arm of an if().
	condition string
}

// since returns what has changed after the journal had the given length.
func (v *variables) since(mark int) outcome {
	changed := map[slot]value{}
	for _, entry := range v.journal[mark:] {
		if entry.scope <= v.top() {
			changed[entry.slot] = v.scopes[entry.scope][entry.name]
		}
	}
	return outcome{changed: changed}
}

func (v *variables) undo(mark int) {
	for _, entry := range slices.Backward(v.journal[mark:]) {
		if entry.scope <= v.top() {
			v.scopes[entry.scope][entry.name] = entry.old
		}
	}
	v.journal = v.journal[:mark]
}

// merge makes the variables hold what is known after any one of the outcomes.
func (v *variables) merge(outcomes []outcome) {
	merged := map[slot]value{}
	for _, o := range outcomes {
		for s := range o.changed {
			if _, done := merged[s]; !done && s.scope <= v.top() {
				merged[s] = v.either(s, outcomes)
			}
		}
	}
	for s, to := range merged {
		v.write(s, to)
	}
}

func (v *variables) either(s slot, outcomes []outcome) value {
	var result value
	var setBy []string
	missing := false
	for _, o := range outcomes {
		one, changed := o.changed[s]
		if !changed {
			one = v.seenFrom(s)
		}
		if cached := v.scopes[0][s.name]; one.presence != present && s.scope > 0 && cached.presence == present {
			one = cached
		}
		switch {
		case one.presence != present:
			missing, result.presence = true, max(result.presence, one.presence)
			continue
		case result.presence != present:
			result = one
		case strings.HasSuffix(s.name, "_SOURCE_DIR") && (one.text == Root && result.text == "" || one.text == "" && result.text == Root):
			result.text = Root // the other is the root's parent, for a way in from a sub-folder
		default:
			result.text = partial.Either(result.text, one.text, "${"+s.name+"}")
			result.only, result.tunable = slices.Concat(result.only, one.only), result.tunable || one.tunable
		}
		setBy = append(setBy, o.condition)
	}
	for _, condition := range setBy {
		// if(NOT DEFINED X) set(X 1) gives a default, just as a cache variable does.
		if missing && testsVariable(condition, s.name) {
			result.tunable = true
		} else if missing && condition != "" {
			result.only = append(slices.Clip(result.only), condition)
		}
	}
	slices.Sort(result.only)
	result.only = slices.Compact(result.only)
	return result
}

func testsVariable(condition, name string) bool {
	return slices.ContainsFunc(strings.Fields(condition), func(word string) bool { return word == name || word == "${"+name+"}" })
}
