package cmakeeval

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// maxIterations is the most iterations of a while() or a RANGE that are followed one by one.
const maxIterations = 10_000

// iterate evaluates a loop's body once.
func (e *evaluator) iterate(s *statement) flow {
	if !e.spend(4) || !e.step(s.Line) {
		return stopped
	}
	return e.catchExits(continued, func() flow { return e.evalBody(s.Body) })
}

// iterateUnknownTimes stands for any number of iterations, or none.
// Two are enough to turn a variable that keeps changing into a hole.
func (e *evaluator) iterateUnknownTimes(s *statement) {
	for range 2 {
		e.fork(fmt.Sprint("loop:", e.file, s.Line), func() flow { return e.iterate(s) }, emptyArm)
	}
}

// evalWhile follows a while() one iteration at a time, for as long as its condition is decided
// and at most two uncertain paths have broken out of it.
func (e *evaluator) evalWhile(s *statement) flow {
	return e.catchExits(broke, func() flow {
		for range maxIterations {
			holds := e.evalCondition(s.Args)
			if holds == no {
				return next
			}
			if holds == maybe || len(e.exitTarget.outcomes) > 2 {
				break
			}
			if result := e.iterate(s); result != next {
				return result
			}
		}
		e.iterateUnknownTimes(s)
		return next
	})
}

// evalForeach follows a foreach(), and then restores the loop's variables.
func (e *evaluator) evalForeach(s *statement) flow {
	args := e.expandArguments(s.Args)
	if len(args) == 0 {
		return next
	}
	names, rows := e.loopRows(args)
	for _, name := range names {
		defer e.assign(e.top(), name, e.get(name))
	}
	return e.catchExits(broke, func() flow {
		for _, row := range rows {
			for i, name := range names {
				e.set(name, row[i])
			}
			if partial.Blank(row[0]) == partial.Mark {
				// An item that is wholly unknown may be a list of any length.
				e.iterateUnknownTimes(s)
				if e.outOfBudget {
					return stopped
				}
			} else if result := e.iterate(s); result != next {
				return result
			}
		}
		return next
	})
}

// loopRows returns a foreach's variables, and their values in each iteration.
func (e *evaluator) loopRows(args []string) (names []string, rows [][]string) {
	if in := slices.Index(args, "IN"); in > 0 && argAt(args, in+1) == "ZIP_LISTS" && len(args) > in+2 {
		return e.zipRows(args[:in], args[in+2:])
	}
	items := args[1:]
	switch argAt(args, 1) {
	case "RANGE":
		items = numberRange(args[2:])
	case "IN":
		items = nil
		lists := false
		for _, arg := range args[2:] {
			switch {
			case arg == "LISTS" || arg == "ITEMS":
				lists = arg == "LISTS"
			case lists:
				items = append(items, e.splitList(e.text(arg), true)...)
			default:
				items = append(items, arg)
			}
		}
	}
	if !e.spend(4 * len(items)) {
		return nil, nil
	}
	return args[:1], slices.Collect(slices.Chunk(items, 1))
}

// zipRows is loopRows for ZIP_LISTS. given holds a variable for each list, or one prefix for them all.
func (e *evaluator) zipRows(given, lists []string) (names []string, rows [][]string) {
	columns := make([][]string, len(lists))
	length := 0
	for i, list := range lists {
		if len(given) == len(lists) && len(given) > 1 {
			names = append(names, given[i])
		} else {
			names = append(names, given[0]+"_"+strconv.Itoa(i))
		}
		columns[i] = e.splitList(e.text(list), true)
		length = max(length, len(columns[i]))
	}
	// An unknown item may be several, so the later items of its list are in unknown rows.
	shifted := make([]bool, len(lists))
	for i := 0; i < length && e.spend(2+len(lists)); i++ {
		row := make([]string, len(lists))
		for j, column := range columns {
			row[j] = argAt(column, i)
			if shifted[j] {
				row[j] = holeFor(names[j])
			}
			shifted[j] = !partial.Known(row[j])
		}
		rows = append(rows, row)
	}
	return names, rows
}

// numberRange returns the items of foreach(RANGE), or one hole if they are unknown or too many.
func numberRange(args []string) []string {
	unknown := []string{partial.Hole("a RANGE")}
	if len(args) == 1 {
		args = []string{"0", args[0]}
	}
	bounds := []int{0, 0, 1}
	for i, arg := range args[:min(3, len(args))] {
		number, err := strconv.ParseInt(arg, 10, 32)
		if err != nil {
			return unknown
		}
		bounds[i] = int(number)
	}
	start := bounds[0]
	stop := bounds[1]
	step := bounds[2]
	if step <= 0 || stop < start || (stop-start)/step > maxIterations {
		return unknown
	}
	var items []string
	for i := start; i <= stop; i += step {
		items = append(items, strconv.Itoa(i))
	}
	return items
}
