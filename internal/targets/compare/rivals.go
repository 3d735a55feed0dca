package compare

import "slices"

// One of Bazel's units may equal any of several of CMake's, its rivals. Only
// the outcomes tell which it was, so this file sees to the others afterwards.

// unmatchedJobs returns a job for each rival that the project links statically and that nothing was compared with,
// if Bazel has a unit to spare for it. That is so where two of Bazel's have turned out to be like one of CMake's.
func unmatchedJobs(jobs []job, outcomes []outcome) []job {
	matches := map[*unit][]*unit{}
	for i, j := range jobs {
		if len(j[cmakeSide]) > 1 {
			matches[outcomes[i].unit] = append(matches[outcomes[i].unit], j[bazelSide]...)
		}
	}
	done := comparedUnits(outcomes)
	var more []job
	for i, j := range jobs {
		spare := matches[outcomes[i].unit]
		for _, rival := range j[cmakeSide] {
			if len(spare) > 1 && !done[rival] && rival.isLinkedStatically() && rival.owner() != nil {
				done[rival] = true
				more = append(more, job{{rival}, spare})
			}
		}
	}
	return more
}

func comparedUnits(outcomes []outcome) map[*unit]bool {
	compared := map[*unit]bool{}
	for _, o := range outcomes {
		compared[o.unit] = true
	}
	return compared
}

// settleVariants makes the variants hold those of CMake's units that no outcome is about.
func (p *pairing) settleVariants(outcomes []outcome) {
	for _, j := range p.jobs {
		if rivals := j[cmakeSide]; len(rivals) > 1 && rivals[0].owner() != nil {
			p.variants = append(p.variants, rivals[0])
		}
	}
	compared := comparedUnits(outcomes)
	p.variants = slices.DeleteFunc(p.variants, func(u *unit) bool { return compared[u] })
}
