package cmakeeval

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

// flow says where control goes after a command.
type flow int

const (
	next flow = iota
	continued
	broke
	returned
	// stopped is a path that goes no further here: it failed, or its exits hold it.
	stopped
)

const maxIterations = 10_000

// exits gather the paths that leave a file, a function, a loop or its body early.
type exits struct {
	outer *exits
	kind  flow
	// mark and assumed are the lengths of the journal and the assumptions at the start.
	mark, assumed int
	outcomes      []outcome
}

// pending reports whether some path has left early, so that the current one is not certain.
func (x *exits) pending() bool {
	return x != nil && (len(x.outcomes) > 0 || x.outer.pending())
}

// catching runs a block that return, break or continue leaves, and merges all the ways out of it.
func (e *evaluator) catching(kind flow, block func() flow) flow {
	x := &exits{outer: e.exits, kind: kind, mark: len(e.journal), assumed: len(e.assumed)}
	e.exits = x
	result := block()
	e.exits = x.outer
	if result == kind {
		result = next
	}
	if len(x.outcomes) == 0 {
		return result
	}
	if result != stopped {
		x.outcomes = append(x.outcomes, e.since(x.mark))
	}
	e.undo(x.mark)
	e.merge(x.outcomes)
	return next
}

// leave is return, break or continue. On a path that is not certain it leaves
// the variables with the block that it ends.
func (e *evaluator) leave(kind flow) flow {
	certain := true
	for x := e.exits; x != nil; x = x.outer {
		if x.kind != kind {
			certain = certain && len(x.outcomes) == 0
			continue
		}
		if certain && len(e.assumed) == x.assumed {
			return kind
		}
		x.outcomes = append(x.outcomes, e.since(x.mark))
		return stopped
	}
	return next
}

// branch follows an if, an elseif or an else.
func (e *evaluator) branch(s *Statement) flow {
	if s == nil {
		return next
	}
	if s.Name == "else" {
		return e.body(s.Body)
	}
	switch e.condition(s.Args) {
	case yes:
		e.pruned[s.Else] = true
		return e.body(s.Body)
	case no:
		e.prune(s.Body)
		return e.branch(s.Else)
	}
	words := make([]string, len(s.Args))
	for i, arg := range s.Args {
		words[i] = arg.Text
	}
	condition := strings.Join(words, " ")
	return e.fork(condition, func() flow { return e.body(s.Body) }, func() flow { return e.branch(s.Else) })
}

// fork follows both arms of a condition that cannot be decided.
func (e *evaluator) fork(condition string, arms ...func() flow) flow {
	var outcomes []outcome
	for _, arm := range arms {
		e.spend(2 + len(e.assumed)/8)
		mark := len(e.journal)
		e.assumed = append(e.assumed, condition)
		if arm() == next {
			o := e.since(mark)
			o.condition = condition
			outcomes = append(outcomes, o)
		}
		e.assumed = e.assumed[:len(e.assumed)-1]
		e.undo(mark)
		condition = "NOT " + condition
	}
	if len(outcomes) == 0 {
		return stopped
	}
	e.merge(outcomes)
	return next
}

func (e *evaluator) iteration(s *Statement) flow {
	if !e.spend(4) || !e.proceed(s.Line) {
		return stopped
	}
	return e.catching(continued, func() flow { return e.body(s.Body) })
}

// unknownIterations stands for any number of them. After two, a variable that
// keeps changing has become a hole.
func (e *evaluator) unknownIterations(s *Statement) flow {
	for range 2 {
		e.fork(fmt.Sprint("loop:", e.file, s.Line), func() flow { return e.iteration(s) }, func() flow { return next })
	}
	return next
}

func (e *evaluator) while(s *Statement) flow {
	return e.catching(broke, func() flow {
		for range maxIterations {
			holds := e.condition(s.Args)
			if holds == no {
				return next
			}
			if holds == maybe || len(e.exits.outcomes) > 2 {
				break
			}
			if result := e.iteration(s); result != next {
				return result
			}
		}
		return e.unknownIterations(s)
	})
}

func (e *evaluator) foreach(s *Statement) flow {
	args := e.arguments(s.Args)
	if len(args) == 0 {
		return next
	}
	names, rows := e.loopRows(args)
	for _, name := range names {
		defer e.assign(e.top(), name, e.get(name))
	}
	return e.catching(broke, func() flow {
		for _, row := range rows {
			for i, name := range names {
				e.set(name, row[i])
			}
			if partial.Blank(row[0]) == partial.Mark {
				if e.unknownIterations(s); e.spent {
					return stopped
				}
			} else if result := e.iteration(s); result != next {
				return result
			}
		}
		return next
	})
}

// loopRows returns a foreach's variables, and their values in each iteration.
func (e *evaluator) loopRows(args []string) (names []string, rows [][]string) {
	if in := slices.Index(args, "IN"); in > 0 && at(args, in+1) == "ZIP_LISTS" && len(args) > in+2 {
		return e.zipped(args[:in], args[in+2:])
	}
	items := args[1:]
	switch at(args, 1) {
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

func (e *evaluator) zipped(given, lists []string) (names []string, rows [][]string) {
	columns, length := make([][]string, len(lists)), 0
	for i, list := range lists {
		if len(given) == len(lists) && len(given) > 1 {
			names = append(names, given[i])
		} else {
			names = append(names, given[0]+"_"+strconv.Itoa(i))
		}
		columns[i] = e.splitList(e.text(list), true)
		length = max(length, len(columns[i]))
	}
	// After an item that is not known, neither are the places of the others.
	shifted := make([]bool, len(lists))
	for i := 0; i < length && e.spend(2+len(lists)); i++ {
		row := make([]string, len(lists))
		for j, column := range columns {
			if row[j] = at(column, i); shifted[j] {
				row[j] = holeFor(names[j])
			}
			shifted[j] = !partial.Known(row[j])
		}
		rows = append(rows, row)
	}
	return names, rows
}

func numberRange(args []string) []string {
	bounds := []int{0, 0, 1}
	if len(args) == 1 {
		args = []string{"0", args[0]}
	}
	for i, arg := range args[:min(3, len(args))] {
		number, err := strconv.ParseInt(arg, 10, 32)
		if bounds[i] = int(number); err != nil {
			bounds[2] = 0
			break
		}
	}
	if bounds[2] <= 0 || bounds[1] < bounds[0] || (bounds[1]-bounds[0])/bounds[2] > maxIterations {
		return []string{partial.Hole("a RANGE")}
	}
	var items []string
	for i := bounds[0]; i <= bounds[1]; i += bounds[2] {
		items = append(items, strconv.Itoa(i))
	}
	return items
}

func (e *evaluator) block(s *Statement) flow {
	args := e.arguments(s.Args)
	if slices.Contains(args, "SCOPE_FOR") && !slices.Contains(args, "VARIABLES") {
		return e.body(s.Body)
	}
	defer e.push()()
	result := e.body(s.Body)
	e.propagate(after("PROPAGATE", args))
	return result
}
