package importer

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A cmakeMove says how CMake comes to take a dependency from the manifest, at the same points of its run.
type cmakeMove struct {
	declarations []declaration
	additions    []addition
	// fetches are the calls of FetchContent_Populate. One that is no addition is deleted.
	fetches []*command
	// search is that of every declaration.
	search
}

// A declaration is a command that pins the dependency.
type declaration struct {
	*command
	manner
	name string
}

// An addition is a place at which lockstep_add takes over.
type addition struct {
	*command
	// arg is the name's place in FetchContent_MakeAvailable, which may add others too. Any other command goes whole.
	arg   int
	name  string
	flags string
}

// planCMake works out an entry's cmakeMove, or says what is in the way.
func (im *importer) planCMake(e *entry) (*cmakeMove, *note) {
	move := &cmakeMove{}
	var names []string
	for _, p := range e.pinsOf(pins.CMake) {
		d, obstacle := im.cmake.declarationOf(&p)
		switch {
		case obstacle != nil:
			return nil, obstacle
		case len(names) > 0 && d.search != move.search:
			return nil, about(&p, "its declarations deal with find_package in different ways; make them alike")
		case im.Settings.BazelOnly:
			return nil, about(&p, "the project has no deps.cmake; remove the lockstep_bazel_only directive")
		}
		move.search = d.search
		move.declarations = append(move.declarations, d)
		if !slices.Contains(names, strings.ToLower(p.Name)) {
			names = append(names, strings.ToLower(p.Name))
		}
	}
	for _, name := range names {
		if obstacle := im.cmake.findAdditions(move, name); obstacle != nil {
			return nil, obstacle
		}
	}
	for _, a := range move.additions {
		if why := im.cmake.unfitPlace(a.command); why != "" {
			return nil, &note{a.pos(), a.name, why}
		}
	}
	if move.answers == "" {
		return move, im.cmake.limitOverride(move)
	}
	return move, nil
}

// limitOverride keeps an OVERRIDE_FIND_PACKAGE from holding where it has not been declared. If it cannot, it says so.
func (code *cmakeCode) limitOverride(move *cmakeMove) *note {
	var declarers, adders []*command
	isLimited := false
	for _, d := range move.declarations {
		declarers = append(declarers, d.command)
		isLimited = isLimited || slices.ContainsFunc(d.uses, func(u use) bool { return u.Conditional })
	}
	for _, a := range move.additions {
		adders = append(adders, a.command)
	}
	first := move.declarations[0]
	needsOverride := len(adders) == 0
	for _, finder := range code.naming("find_package", first.name) {
		isEarly := finder.precedes(declarers)
		isLimited = isLimited || isEarly
		isBetween := !isEarly && finder.precedes(adders)
		needsOverride = needsOverride || isBetween
	}
	if isLimited && needsOverride {
		return &note{first.pos(), first.name, "its OVERRIDE_FIND_PACKAGE holds only at times, and find_package adds it; " +
			"call FetchContent_MakeAvailable after the declaration"}
	}
	if isLimited {
		move.answers = settings.AnswerOnceAdded
	}
	return nil
}

// declarationOf returns the command that makes a pin, if deleting it removes that pin and nothing else.
func (code *cmakeCode) declarationOf(p *pins.Pin) (declaration, *note) {
	c := code.at[p.Pos]
	add := "lockstep_add(" + nameOf(p)
	editable := []string{"FetchContent_Declare", "FetchContent_Populate", "CPMAddPackage", "CPMFindPackage"}
	hasOtherArgs := func(u use) bool { return !slices.Equal(u.Args, c.uses[0].Args) }
	var why string
	switch {
	case p.Source == pins.Submodule:
		why = "it is a submodule; `git rm` it, and have CMake call " + add + ") in place of using its folder"
	case strings.HasSuffix(p.Pos.File, ".in") || code.shipper(p.Pos.File) != nil:
		why = "the file is a template, or is installed, so another build runs it; in place of the code that uses it, call " +
			add + ")"
	case p.Form == "ExternalProject_Add":
		why = "ExternalProject_Add makes a build of its own; call " + add + " DOWNLOAD_ONLY) before it, and give it " +
			"SOURCE_DIR ${" + nameOf(p) + "_SOURCE_DIR} in place of its download"
	case c == nil || !slices.Contains(editable, p.Form):
		why = "lockstep does not rewrite " + p.Form + "; call " + add + ") where the package is added"
	case c.Name != strings.ToLower(p.Form):
		why = "it is declared through " + c.spelling() + "(), which may do more; call " + add + ") in its place"
	case len(c.uses) == 0 || slices.ContainsFunc(c.uses, hasOtherArgs):
		why = "this " + p.Form + " serves several packages or versions; give it a call of its own"
	default:
		return code.readDeclaration(c, p)
	}
	return declaration{}, about(p, why)
}

// readDeclaration is declarationOf for a command of the right kind.
func (code *cmakeCode) readDeclaration(c *command, p *pins.Pin) (declaration, *note) {
	version := versionNumber(p)
	if at := slices.Index(c.uses[0].Args, "VERSION"); at >= 0 && at+1 < len(c.uses[0].Args) {
		version = c.uses[0].Args[at+1]
	} else if p.Source != pins.Clone || version == manifest.UnknownVersion {
		version = ""
	}
	m, fault := c.manner(version)
	if unfit := c.unfitArgument(p); unfit != "" || fault != "" {
		return declaration{}, about(p, cmp.Or(unfit, fault)+"; do without that, or keep the pin")
	}
	if why := code.unfitPlace(c); why != "" {
		return declaration{}, about(p, why)
	}
	if setter := code.userSetting(c, map[string]bool{}); setter != nil {
		return declaration{}, &note{setter.pos(), nameOf(p),
			"users can choose its source with " + setter.arg(0) + ", and a manifest has one; make that a plain set()"}
	}
	if setter := code.localSwitch(); setter != nil && !c.isCPM() {
		return declaration{}, &note{setter.pos(), nameOf(p), "lockstep_add obeys " + setter.arg(0) +
			", and FetchContent does not, so an installed copy could take its place; turn that off, or keep the pin"}
	}
	return declaration{command: c, manner: m, name: p.Name}, nil
}

// unfitPlace says why deps.cmake cannot be included for a command, or returns "".
func (code *cmakeCode) unfitPlace(c *command) string {
	isInProject := func(u use) bool { return path.Base(u.Entry) == "CMakeLists.txt" && !u.Uncalled }
	switch {
	case strings.HasSuffix(c.file.path, ".in") || code.shipper(c.file.path) != nil:
		return "the file is a template, or is installed, and deps.cmake would not go with it; keep the pin"
	case !slices.ContainsFunc(c.uses, isInProject):
		return "no CMakeLists.txt is seen to reach this " + c.spelling() + "; remove it if it is unused"
	case c.precedes(code.named["project"]):
		return "this comes before project(), and deps.cmake must come after; move it down"
	}
	return ""
}

// findAdditions adds to a move each place that adds or fetches the package of one name.
func (code *cmakeCode) findAdditions(move *cmakeMove, name string) *note {
	declarations := slices.DeleteFunc(slices.Clone(move.declarations), func(d declaration) bool {
		return !strings.EqualFold(d.name, name)
	})
	first := declarations[0]
	if c := code.otherDeclaration(move, name); c != nil {
		return &note{c.pos(), first.name, "this " + c.spelling() + " can give it another source, which lockstep_add " +
			"would pass over; remove it, since FETCHCONTENT_SOURCE_DIR_" + strings.ToUpper(name) + " names a local tree"}
	}
	before := len(move.additions)
	for _, d := range declarations {
		if d.isCPM() {
			move.additions = append(move.additions, addition{command: d.command, name: d.name, flags: d.flags})
		}
	}
	for _, c := range code.naming("fetchcontent_populate", name) {
		additions, obstacle := code.populateAdditions(c, first.name)
		if obstacle != nil {
			return obstacle
		}
		// FetchContent_Populate ignores that argument, and lockstep_add would not.
		if tree := additions[len(additions)-1]; tree.command != c && slices.ContainsFunc(declarations, hasSubdir) {
			return &note{tree.pos(), first.name,
				"this adds the top folder, and lockstep_add would add its SOURCE_SUBDIR; remove that argument"}
		}
		move.additions = append(move.additions, additions...)
		move.fetches = append(move.fetches, c)
	}
	for _, c := range code.named["fetchcontent_makeavailable"] {
		if !c.mayName(name, math.MaxInt) {
			continue
		}
		a, obstacle := c.availableAddition(declarations)
		if obstacle != nil {
			return obstacle
		}
		move.additions = append(move.additions, a)
	}
	isFound := first.answers == "" && first.flags == "" && len(code.naming("find_package", name)) > 0
	if len(move.additions) == before && !isFound {
		return &note{first.pos(), first.name,
			"no FetchContent_MakeAvailable names it; delete this, and call lockstep_add(" + first.name + ") where it is needed"}
	}
	return nil
}

func hasSubdir(d declaration) bool { return slices.Contains(d.uses[0].Args, "SOURCE_SUBDIR") }

// otherDeclaration returns a command that declares a name and is not one of the move's, or nil.
func (code *cmakeCode) otherDeclaration(move *cmakeMove, name string) *command {
	candidates := slices.Concat(code.naming("fetchcontent_declare", name), code.naming("cpmdeclarepackage", name))
	for _, c := range code.naming("fetchcontent_populate", name) {
		if len(c.Args) > 1 {
			candidates = append(candidates, c)
		}
	}
	for _, c := range slices.Concat(code.named["cpmaddpackage"], code.named["cpmfindpackage"]) {
		if at := c.index("NAME"); at >= 0 && strings.EqualFold(c.arg(at+1), name) {
			candidates = append(candidates, c)
		}
	}
	for _, c := range candidates {
		if !slices.ContainsFunc(move.declarations, func(d declaration) bool { return d.command == c }) {
			return c
		}
	}
	return nil
}

// availableAddition returns the addition for a FetchContent_MakeAvailable, with the flags of the declarations
// that it may follow.
func (c *command) availableAddition(declarations []declaration) (addition, *note) {
	name := declarations[0].name
	a := addition{command: c, name: name, arg: -1}
	for i, arg := range c.Args {
		if strings.EqualFold(arg.Text, name) {
			a.arg = i
		}
	}
	if a.arg < 0 {
		return a, &note{c.pos(), name, "this " + c.spelling() + " gets the name from a variable; write it out"}
	}
	if c.repeats(name) {
		return a, &note{c.pos(), name, "this " + c.spelling() + " names it more than once; leave the first"}
	}
	var flags []string
	for _, d := range declarations {
		if c.sharesProject(d.command) && !slices.Contains(flags, d.flags) {
			flags = append(flags, d.flags)
		}
	}
	if len(flags) != 1 {
		return a, &note{c.pos(), name, "no single declaration says how this adds it; leave one, in the same project"}
	}
	a.flags = flags[0]
	return a, nil
}

// populateAdditions returns the additions for a FetchContent_Populate, and for the add_subdirectory that follows it.
func (code *cmakeCode) populateAdditions(c *command, name string) ([]addition, *note) {
	if !strings.EqualFold(c.arg(0), name) {
		return nil, &note{c.pos(), name, "this " + c.spelling() + " gets the name from a variable; write it out"}
	}
	fetch := addition{command: c, name: name, flags: " DOWNLOAD_ONLY"}
	lower := strings.ToLower(name)
	following := c.file.commands[slices.Index(c.file.commands, c)+1:]
	for i, next := range following {
		addsTree := next.Name == "add_subdirectory" && next.parent == c.parent &&
			next.arg(0) == "${"+lower+"_SOURCE_DIR}" && next.arg(1) == "${"+lower+"_BINARY_DIR}"
		add := addition{command: next, name: name}
		for j := 2; j < len(next.Args); j++ {
			addsTree = addsTree && slices.Contains(flagKeywords, next.arg(j))
			add.flags += " " + next.arg(j)
		}
		if addsTree {
			next.uses = c.uses // Evaluation comes to both alike, and records only the first.
			if i == 0 {
				return []addition{add}, nil
			}
			return []addition{fetch, add}, nil
		}
	}
	// Only adding a package marks it as populated, so a test of that would let the code after it run twice.
	entries := map[string]bool{}
	for _, other := range code.naming("fetchcontent_populate", name) {
		for _, u := range other.uses {
			if entries[u.Entry] {
				return nil, &note{c.pos(), name, "it may be populated more than once, and lockstep_add does not set " +
					lower + "_POPULATED; test a target of your own instead"}
			}
			entries[u.Entry] = true
		}
	}
	return []addition{fetch}, nil
}
