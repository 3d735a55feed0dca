package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// presence says whether a variable has a value. The order matters: merging two takes the greater.
type presence int

const (
	// external is a variable that no file has set, though the user or CMake may.
	external presence = iota
	// unset is a variable that a file has removed.
	unset
	// present is a variable that a file has set, though its text may have holes.
	present
)

// The scopes that always exist. Those of folders, functions and blocks come after them.
const (
	cacheScope = 0
	rootScope  = 1
)

// A value is what is known of a variable. The zero value is an external one.
type value struct {
	presence presence
	text     string
	// requires lists the conditions that must hold for the variable to be set at all.
	requires []string
	// isDefault marks a value that users are meant to override, so that it decides no condition.
	isDefault bool
}

// textValue returns the value of a variable that is set to text.
func textValue(text string) value { return value{presence: present, text: text} }

// unknownValue returns the value of a variable that is set, but to text that is not known.
func unknownValue(name string) value { return textValue(holeFor(name)) }

// A slot is a variable in one scope.
type slot struct {
	scope int
	name  string
}

// A journalEntry records one write, so that it can be undone.
type journalEntry struct {
	slot
	old value
}

// variables holds the cache and the stack of scopes. It keeps a journal of writes,
// so that following a branch and undoing it costs only what the branch changes.
type variables struct {
	// scopes starts with cacheScope and rootScope, and ends with the current scope.
	scopes  []map[string]value
	journal []journalEntry
	// longestJournal is the greatest length that the journal has had.
	longestJournal int
	// assumptions are the undecided conditions that lead to the current command.
	assumptions []string
	// hidesDefaults is set while a condition is evaluated that no default may decide.
	hidesDefaults bool
	// rewritten holds the variables of the cache and the root scope that have had more than one value.
	rewritten map[string]bool
	budget    *partial.Budget
}

func newVariables(budget *partial.Budget) variables {
	return variables{scopes: []map[string]value{{}, {}}, rewritten: map[string]bool{}, budget: budget}
}

// spend charges steps to the budget, and reports whether it allows them.
func (v *variables) spend(steps int) bool { return v.budget.Spend(steps) }

// top returns the index of the current scope.
func (v *variables) top() int { return len(v.scopes) - 1 }

// pushScope opens a scope. The function that it returns closes it, and drops its part of the journal.
func (v *variables) pushScope() (pop func()) {
	mark := len(v.journal)
	v.scopes = append(v.scopes, map[string]value{})
	return func() {
		v.scopes = v.scopes[:v.top()]
		v.spend((len(v.journal) - mark) / 8)
		outer := slices.DeleteFunc(v.journal[mark:], func(entry journalEntry) bool { return entry.scope > v.top() })
		v.journal = v.journal[:mark+len(outer)]
	}
}

// seenFrom returns a variable as one scope sees it, without falling back on the cache.
func (v *variables) seenFrom(s slot) value {
	for scope := s.scope; scope >= min(rootScope, s.scope); scope-- {
		if found := v.scopes[scope][s.name]; found.presence != external {
			return found
		}
	}
	return value{}
}

// cached returns a variable's entry in the cache.
func (v *variables) cached(name string) value { return v.scopes[cacheScope][name] }

// orCached returns found, unless that has no value and the cache has one.
func (v *variables) orCached(name string, found value) value {
	if cached := v.cached(name); found.presence != present && cached.presence == present {
		return cached
	}
	return found
}

// get returns a variable as the current command sees it. The value is unknown if it requires
// a condition that the current path does not assume, or if it is a default that a condition reads.
func (v *variables) get(name string) value {
	found := v.orCached(name, v.seenFrom(slot{v.top(), name}))
	steps := len(v.scopes)/8 + len(found.requires)*len(v.assumptions)/16 + len(found.text)/256
	testsDefault := found.isDefault && v.hidesDefaults
	if !v.spend(steps) || testsDefault {
		return unknownValue(name)
	}
	for _, condition := range found.requires {
		if !slices.Contains(v.assumptions, condition) {
			return unknownValue(name)
		}
	}
	return found
}

// holeFor returns the hole that stands for a variable's unknown text.
func holeFor(name string) string { return partial.Hole("${" + name + "}") }

// write stores a value, and records the old one in the journal.
func (v *variables) write(s slot, to value) {
	v.spend(2 + len(to.text)/256)
	// A longer journal than ever before takes memory too.
	if len(v.journal) == v.longestJournal {
		v.longestJournal++
		v.spend(16 + len(to.text)/32)
	}
	old := v.scopes[s.scope][s.name]
	if s.scope <= rootScope && old.presence == present && old.text != to.text {
		v.rewritten[s.name] = true
	}
	v.journal = append(v.journal, journalEntry{s, old})
	v.scopes[s.scope][s.name] = to
}

// set gives a variable a text in the current scope.
func (v *variables) set(name, text string) {
	v.assign(v.top(), name, textValue(partial.Bound(text)))
}

func (v *variables) unset(name string) { v.assign(v.top(), name, value{presence: unset}) }

// forget makes a variable's text unknown in the current scope.
func (v *variables) forget(name string) { v.set(name, holeFor(name)) }

// assign writes a variable. If part of its name is unknown, it forgets each one that may be meant.
func (v *variables) assign(scope int, name string, to value) {
	if partial.Known(name) {
		v.write(slot{scope, name}, to)
		return
	}
	parts := strings.Split(partial.Blank(name), partial.Mark)
	prefix := parts[0]
	suffix := parts[len(parts)-1]
	if prefix+suffix == "" {
		return
	}
	for _, visible := range v.scopes[:scope+1] {
		if !v.spend(len(visible) / 2) {
			return
		}
		for other := range visible {
			if strings.HasPrefix(other, prefix) && strings.HasSuffix(other, suffix) && !locatesSources(other) {
				v.write(slot{scope, other}, unknownValue(other))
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
	if v.top() <= rootScope {
		return
	}
	// Copy the variable into the current scope first, to hide the parent's new value.
	own := v.seenFrom(slot{v.top(), name})
	own.presence = max(own.presence, unset)
	if partial.Known(name) {
		v.write(slot{v.top(), name}, own)
	}
	v.assign(v.top()-1, name, to)
}

// propagate copies variables to the parent scope, for the PROPAGATE of return() and block().
func (v *variables) propagate(names []string) {
	for _, name := range names {
		v.assignParent(name, v.get(name))
	}
}

// rootConstants returns the root's variables that only ever had one value.
func (v *variables) rootConstants() map[string]string {
	constants := map[string]string{}
	for _, scope := range v.scopes[:rootScope+1] {
		for name := range scope {
			if found := v.get(name); found.presence == present && !v.rewritten[name] {
				constants[name] = found.text
			}
		}
	}
	return constants
}
