package compare

import (
	"cmp"
	"maps"
	"slices"
)

// A job compares Bazel's units of a source with CMake's. It is equal if any two are, and else the first two count.
// A job with a unit on only one side is for a source that the other build leaves out of the library.
type job [2][]*unit

func (j job) first() *unit { return slices.Concat(j[cmakeSide], j[bazelSide])[0] }

// A sourceGroup holds each side's units of one source.
type sourceGroup [2][]*unit

func (g *sourceGroup) isShared() bool { return len(g[cmakeSide]) > 0 && len(g[bazelSide]) > 0 }

// sourceGroups holds the groups by their sources. Generated sources that pair up have one of their two places.
type sourceGroups map[place]*sourceGroup

func (groups sourceGroups) add(u *unit) {
	if groups[u.source] == nil {
		groups[u.source] = &sourceGroup{}
	}
	groups[u.source][u.side] = append(groups[u.source][u.side], u)
}

func (groups sourceGroups) sorted() []place {
	return slices.SortedFunc(maps.Keys(groups), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.pkg.name(), b.pkg.name()), cmp.Compare(a.path, b.path), cmp.Compare(a.origin, b.origin))
	})
}

// groupBySource returns the units' groups.
func groupBySource(units []*unit, a *atlas) sourceGroups {
	groups := sourceGroups{}
	for _, u := range units {
		groups.add(u)
	}
	groups.joinGenerated()
	groups.addMembers(a)
	groups.joinGenerated()
	return groups
}

// joinGenerated joins each source that only CMake compiles with one of that name that only
// Bazel does, if either is not in the tree. Of several, the one with the most similar path wins.
func (groups sourceGroups) joinGenerated() {
	onlyBazel := map[string][]place{}
	for _, source := range groups.sorted() {
		if len(groups[source][cmakeSide]) == 0 {
			onlyBazel[source.base()] = append(onlyBazel[source.base()], source)
		}
	}
	for _, source := range groups.sorted() {
		group := groups[source]
		if group == nil || len(group[bazelSide]) > 0 {
			continue
		}
		rivals := slices.DeleteFunc(slices.Clone(onlyBazel[source.base()]), func(other place) bool {
			areTwoFiles := other.origin == source.origin && source.origin != fromBuild
			return groups[other] == nil || areTwoFiles || groups[other][bazelSide][0].owner() != group[cmakeSide][0].owner()
		})
		if len(rivals) > 0 {
			best := slices.MaxFunc(rivals, func(a, b place) int {
				return cmp.Compare(commonSuffix(a.path, source.path), commonSuffix(b.path, source.path))
			})
			group[bazelSide] = groups[best][bazelSide]
			delete(groups, best)
		}
	}
}

// A libraryName names a library in either build.
type libraryName struct {
	pkg  *Package
	name string
}

func (l *library) key() libraryName { return libraryName{l.pkg, l.name} }

// A pairing decides which units are compared with which.
type pairing struct {
	// names holds the libraries of each side, also those that have no source.
	names [2]map[libraryName]bool
	// linked holds those of Bazel's that the project uses.
	linked map[libraryName]bool
	// inPair holds the units that are compared with one of the other build, and sharing holds their libraries.
	inPair  map[*unit]bool
	sharing map[*library]bool
	// passedOver holds the shared libraries that the project does not link, and that have a source of some pair.
	passedOver map[*library]bool
	// compared holds the packages that have a unit in a pair.
	compared map[*Package]bool
	jobs     []job
	// unpaired holds the units that are in no job, since the other build has no library for them.
	unpaired []*unit
	// variants holds those that are in none, though their sources are, as those of a shared library beside a static one.
	variants []*unit
}

// pair returns the pairing of the groups, given all the libraries of both builds.
func pair(groups sourceGroups, libraries []*library) *pairing {
	p := &pairing{
		names:      [2]map[libraryName]bool{{}, {}},
		linked:     map[libraryName]bool{},
		inPair:     map[*unit]bool{},
		sharing:    map[*library]bool{},
		passedOver: map[*library]bool{},
		compared:   map[*Package]bool{},
	}
	for _, lib := range libraries {
		p.names[lib.side][lib.key()] = !lib.isAlias || p.names[lib.side][lib.key()]
		if lib.side == bazelSide && lib.isLinked {
			p.linked[lib.key()] = true
		}
	}
	sources := groups.sorted()
	for _, source := range sources {
		p.addPairs(*groups[source])
	}
	for _, source := range sources {
		p.addOthers(*groups[source])
	}
	return p
}

// hasNamesake reports whether the other build has a library of a package under the same name.
func (p *pairing) hasNamesake(l *library) bool {
	return l.pkg != nil && p.names[l.side.other()][l.key()]
}

// bothHave reports whether the other build has a library too, by its name or by its sources.
func (p *pairing) bothHave(l *library) bool { return p.hasNamesake(l) || p.sharing[l] }

// addPairs adds the jobs that compare the two builds' units of a source.
func (p *pairing) addPairs(group sourceGroup) {
	for _, u := range worthComparing(group) {
		rivals := p.rivalsOf(u, group)
		if len(rivals) == 0 {
			continue
		}
		p.jobs = append(p.jobs, job{rivals, {u}})
		for _, compared := range []*unit{u, rivals[0]} {
			p.inPair[compared] = true
			p.sharing[compared.library] = true
			p.compared[compared.owner()] = true
		}
		for _, variant := range group[cmakeSide] {
			p.passedOver[variant.library] = variant.isShared && !variant.isLinked
		}
	}
}

// addOthers sorts the units of a source that are left out, or in no pair. All the pairs must have been added.
func (p *pairing) addOthers(group sourceGroup) {
	for _, u := range slices.Concat(group[cmakeSide], group[bazelSide]) {
		switch {
		case u.owner() == nil:
		case p.isLeftOut(u, group):
			var alone job
			alone[u.side] = []*unit{u}
			p.jobs = append(p.jobs, alone)
		case p.inPair[u]:
		case group.isShared():
			p.variants = append(p.variants, u)
		default:
			p.unpaired = append(p.unpaired, u)
		}
	}
}

// isLeftOut reports whether the other build has a unit's library, and does not compile the unit's source into it.
func (p *pairing) isLeftOut(u *unit, group sourceGroup) bool {
	others := group[u.side.other()]
	if len(others) == 0 {
		// A rule that stands for the static library need not have the sources of the shared one, whatever its name.
		isVariant := p.passedOver[u.library] && !p.sharing[u.library]
		return !isVariant && u.isPartOf(p.bothHave)
	}
	// The other build compiles the source. That is of no help if it does so only for other libraries that both
	// have, or for a rule that the project does not get with the one that it uses.
	servesThis := func(other *unit) bool {
		isInNamesake := other.isPartOf(func(l *library) bool { return l.key() == u.key() })
		isAside := other.side == bazelSide && !other.isLinked && p.linked[u.key()]
		standsIn := len(namesakes(other, group)) == 0 && !isAside
		return isInNamesake || standsIn
	}
	return p.hasNamesake(u.library) && !slices.ContainsFunc(others, servesThis)
}

// namesakes returns the other build's units of a source that are in a library with the name of a unit's.
func namesakes(u *unit, group sourceGroup) []*unit {
	return unitsThat(group[u.side.other()], func(other *unit) bool { return other.key() == u.key() })
}

// worthComparing returns Bazel's units of a source, less any variants that are for a package's own tests and tools:
// those that the project does not use and that CMake has no name for, if there are others.
func worthComparing(group sourceGroup) []*unit {
	wanted := unitsThat(group[bazelSide], func(u *unit) bool { return u.isLinked || len(namesakes(u, group)) > 0 })
	if len(wanted) == 0 {
		return group[bazelSide]
	}
	return wanted
}

// rivalsOf returns CMake's units of a source that are like one of Bazel's, the likeliest first.
func (p *pairing) rivalsOf(u *unit, group sourceGroup) []*unit {
	named := namesakes(u, group)
	// A name is proof where Bazel mirrors CMake's variants. Otherwise one rule stands for all, under any name.
	hasVariants := slices.ContainsFunc(group[bazelSide], func(other *unit) bool {
		return other.name != u.name && len(namesakes(other, group)) > 0
	})
	mirrorsCMake := u.pkg == nil || u.pkg.isTranslated() || hasVariants
	if len(named) > 0 && mirrorsCMake {
		return named
	}
	if len(group[cmakeSide]) == 0 || p.isLeftOut(u, group) {
		return nil
	}
	rivals := slices.Clone(group[cmakeSide])
	if static := unitsThat(rivals, (*unit).isLinkedStatically); len(static) > 0 {
		rivals = static
	}
	rank := func(rival *unit) int {
		return slices.Index([]bool{rival.isLinked, !rival.isShared && rival.name == u.name, !rival.isShared, true}, true)
	}
	slices.SortStableFunc(rivals, func(a, b *unit) int { return cmp.Compare(rank(a), rank(b)) })
	return rivals
}

func (u *unit) isLinkedStatically() bool { return u.isLinked && !u.isShared }

func unitsThat(units []*unit, holds func(*unit) bool) []*unit {
	return slices.DeleteFunc(slices.Clone(units), func(u *unit) bool { return !holds(u) })
}
