package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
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
	longest int
	// assumed are the undecided conditions that lead to the current command.
	assumed []string
	// testing is set while a condition is read.
	testing bool
	// rewritten holds the root's variables that have had more than one value.
	rewritten map[string]bool
	budget    *partial.Budget
}

func newVariables(budget *partial.Budget) variables {
	return variables{scopes: []map[string]value{{}, {}}, rewritten: map[string]bool{}, budget: budget}
}

func (v *variables) spend(steps int) bool { return v.budget.Spend(steps) }

func (v *variables) top() int { return len(v.scopes) - 1 }

// push opens a scope. The function that it returns closes it, and drops its part of the journal.
func (v *variables) push() (pop func()) {
	mark := len(v.journal)
	v.scopes = append(v.scopes, map[string]value{})
	return func() {
		v.scopes = v.scopes[:v.top()]
		v.spend((len(v.journal) - mark) / 8)
		outer := slices.DeleteFunc(v.journal[mark:], func(entry journalEntry) bool { return entry.scope > v.top() })
		v.journal = v.journal[:mark+len(outer)]
	}
}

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
	if !v.spend(len(v.scopes)/8+len(found.only)*len(v.assumed)/16+len(found.text)/256) || found.tunable && v.testing || slices.ContainsFunc(found.only, func(condition string) bool { return !slices.Contains(v.assumed, condition) }) {
		return value{presence: present, text: holeFor(name)}
	}
	return found
}

func holeFor(name string) string { return partial.Hole("${" + name + "}") }

func (v *variables) write(s slot, to value) {
	// A longer journal than ever before takes memory too.
	if v.spend(2 + len(to.text)/256); len(v.journal) == v.longest {
		v.longest++
		v.spend(16 + len(to.text)/32)
	}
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
		if !v.spend(len(visible) / 2) {
			return
		}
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
