package pins

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// withDefaults returns the pins that the calls make. A pin that is unknown only because a user may override
// it has its default, which a second evaluation finds. That one cannot stand alone, since it leaves out each
// pin that a user has to ask for.
func (s *scanner) withDefaults(project cmakeeval.Project, calls []cmakeeval.Call) []cmakePin {
	found := s.readCalls(calls)
	mayHaveDefault := func(p cmakePin) bool {
		isBareWrapper := p.call.Uncalled && !p.hasName()
		return p.holes() > 0 && !isBareWrapper && path.Base(p.call.Entry) == "CMakeLists.txt"
	}
	if !slices.ContainsFunc(found, mayHaveDefault) {
		return found
	}
	project.NoSettings = true
	project.ObservePath = nil
	plainCalls, gaps := cmakeeval.Run(project)
	if slices.ContainsFunc(gaps, isLimit) {
		return found
	}
	isTaken := map[string]bool{}
	for _, call := range plainCalls {
		isTaken[routeOf(call)] = true
	}
	s.fillIn(found, plainCalls)
	return withoutOverrides(found, isTaken)
}

// fillIn replaces each of the pins of which more is known from the call that has the same route.
func (s *scanner) fillIn(found []cmakePin, calls []cmakeeval.Call) {
	byRoute := map[string][]*cmakePin{}
	for i := range found {
		route := routeOf(found[i].call)
		byRoute[route] = append(byRoute[route], &found[i])
	}
	callsByRoute := map[string][]cmakeeval.Call{}
	for _, call := range calls {
		callsByRoute[routeOf(call)] = append(callsByRoute[routeOf(call)], call)
	}
	for _, route := range slices.Sorted(maps.Keys(byRoute)) {
		before := byRoute[route]
		if !slices.ContainsFunc(before, func(p *cmakePin) bool { return p.holes() > 0 }) {
			continue
		}
		// A loop gives several pins by one route. They are matched in order, if there are as many.
		after := s.readCalls(callsByRoute[route])
		for i := 0; i < len(after) && len(after) == len(before); i++ {
			if after[i].holes() < before[i].holes() {
				after[i].call.Conditional = before[i].call.Conditional
				*before[i] = after[i]
			}
		}
	}
}

// withoutOverrides drops each declaration whose source only a user can give, if its file has another of
// that name which is the default. isTaken holds the routes that are taken with no settings.
func withoutOverrides(found []cmakePin, isTaken map[string]bool) []cmakePin {
	nameOf := func(p cmakePin) [3]string { return [3]string{p.call.Entry, p.call.Pos.File, p.Name} }
	hasDefault := map[[3]string]bool{}
	for _, p := range found {
		if p.Project != "" && isTaken[routeOf(p.call)] {
			hasDefault[nameOf(p)] = true
		}
	}
	return slices.DeleteFunc(found, func(p cmakePin) bool {
		return p.Project == "" && p.holes() > 0 && !isTaken[routeOf(p.call)] && hasDefault[nameOf(p)]
	})
}

// routeOf returns a text that is the same for the calls to which evaluation came by the same statements.
func routeOf(call cmakeeval.Call) string {
	route := fmt.Sprint(call.Entry, " ", call.Pos)
	for _, caller := range call.Callers {
		route += " " + caller.Pos.String()
	}
	return route
}

// holes scores how much of a pin could not be evaluated.
func (p *cmakePin) holes() (score int) {
	if strings.HasPrefix(p.Doubt, cannotEvaluatePrefix) {
		score += 2
		if p.Project == "" {
			score += 2
		}
	}
	if strings.HasPrefix(p.PatchDoubt, cannotEvaluatePrefix) {
		score++
	}
	return score
}

func isLimit(gap partial.Gap) bool { return gap.Kind >= partial.FileLimit }
