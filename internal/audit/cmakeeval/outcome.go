package cmakeeval

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// An outcome is what one path through a block has changed.
type outcome struct {
	// changed holds the last value of each variable that the path wrote.
	changed map[slot]value
	// condition is what leads to the path if it is an arm of a fork, and otherwise "".
	condition string
}

// changesSince returns what has changed after the journal had the given length.
func (v *variables) changesSince(mark int) outcome {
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

// undo restores the variables to what they were when the journal had the given length.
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
				merged[s] = v.mergeSlot(s, outcomes)
			}
		}
	}
	for s, to := range merged {
		v.write(s, to)
	}
}

// mergeSlot returns what is known of one variable after any one of the outcomes.
func (v *variables) mergeSlot(s slot, outcomes []outcome) value {
	var result value
	var setBy []string // the conditions of the outcomes in which the variable has a value
	sometimesMissing := false
	for _, o := range outcomes {
		current, changed := o.changed[s]
		if !changed {
			current = v.seenFrom(s)
		}
		if s.scope > cacheScope {
			current = v.orCached(s.name, current)
		}
		switch {
		case current.presence != present:
			sometimesMissing = true
			result.presence = max(result.presence, current.presence)
			continue
		case result.presence != present:
			result = current
		case strings.HasSuffix(s.name, "_SOURCE_DIR") && isRootAndParent(current.text, result.text):
			// The parent comes from an arm for builds that start in a sub-folder, and this one starts at the root.
			result.text = Root
		default:
			result.text = partial.Either(result.text, current.text, "${"+s.name+"}")
			result.requires = slices.Concat(result.requires, current.requires)
			result.isDefault = result.isDefault || current.isDefault
		}
		setBy = append(setBy, o.condition)
	}
	if sometimesMissing {
		for _, condition := range setBy {
			if testsVariable(condition, s.name) {
				// if(NOT DEFINED X) set(X 1) gives a default, just as a cache variable does.
				result.isDefault = true
			} else if condition != "" {
				result.requires = append(slices.Clip(result.requires), condition)
			}
		}
	}
	v.spend(len(result.requires) + len(result.text)/32)
	slices.Sort(result.requires)
	result.requires = slices.Compact(result.requires)
	return result
}

// isRootAndParent reports whether one folder is [Root] and the other is its parent, which is "".
func isRootAndParent(a, b string) bool {
	return min(a, b) == "" && max(a, b) == Root
}

// testsVariable reports whether the source text of a condition has the variable as one of its words.
func testsVariable(condition, name string) bool {
	words := strings.Fields(condition)
	return slices.Contains(words, name) || slices.Contains(words, "${"+name+"}")
}
