package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

// An outcome is what one path through a block has changed.
type outcome struct {
	changed map[slot]value
	// condition is what leads to the path, if it is an arm of an if().
	condition string
}

// since returns what has changed after the journal had the given length.
func (v *variables) since(mark int) outcome {
	changed := map[slot]value{}
	if !v.spend(2 * (len(v.journal) - mark)) {
		return outcome{changed: changed}
	}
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
			if _, done := merged[s]; !done && s.scope <= v.top() && v.spend(len(outcomes)) {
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
	v.spend(len(result.only) + len(result.text)/32)
	slices.Sort(result.only)
	result.only = slices.Compact(result.only)
	return result
}

func testsVariable(condition, name string) bool {
	return slices.ContainsFunc(strings.Fields(condition), func(word string) bool { return word == name || word == "${"+name+"}" })
}
