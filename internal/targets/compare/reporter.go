package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
)

// A reporter makes a report of outcomes.
type reporter struct {
	Report
	diagnostics *resolver.Diagnostics
	adviser     adviser
	tallies     map[*Package]*Tally
	findings    map[findingKey]*Finding
	// waivers holds those that have covered something.
	waivers map[resolver.Position]bool
	// unread holds the visible packages of each source of the project that could not be compared.
	unread []map[*Package]bool
}

// A findingKey is what the differences of one finding share.
type findingKey struct {
	cause cause
	// pkg is nil for a cause that comes from how the whole project is built.
	pkg    *Package
	waiver string
}

func newReporter(packages []*Package, diagnostics *resolver.Diagnostics) *reporter {
	r := &reporter{
		diagnostics: diagnostics,
		tallies:     map[*Package]*Tally{nil: {}},
		findings:    map[findingKey]*Finding{},
		waivers:     map[resolver.Position]bool{},
	}
	for _, pkg := range packages {
		r.tallies[pkg] = &Tally{Package: pkg.Name}
		r.Packages = append(r.Packages, r.tallies[pkg])
	}
	return r
}

func sourceOf(u *unit) Source { return Source{Package: u.owner().name(), File: u.source.path} }

// add takes in the outcome of a job.
func (r *reporter) add(o outcome) {
	pkg := o.unit.owner()
	isAboutPackages := pkg != nil || len(o.used) > 0
	if o.warning != "" && isAboutPackages {
		r.diagnostics.Warnf(resolver.Position{}, "", "%s", o.warning)
	}
	if o.fault != nil {
		r.addGap(pkg, o.unit, o.fault.Error(), pkg != nil)
	}
	// A line with no known cause most likely shares that of another, unless that one is waived.
	isExplained := false
	for _, d := range o.differences {
		if d.cause != unknownCause && !r.addDifference(o.unit, d) {
			isExplained = true
		}
	}
	for _, d := range o.differences {
		if d.cause == unknownCause && !isExplained {
			r.addDifference(o.unit, d)
		}
	}
	if o.isEqual() && !o.isIdle {
		r.tallies[pkg].Sources++
	}
	for _, used := range o.used {
		differs := slices.ContainsFunc(o.differences, func(d difference) bool { return d.pkg == used || d.pkg == nil })
		if o.fault == nil && !differs {
			r.tallies[used].Users++
		}
	}
}

// addDifference adds a difference to the finding of its cause, and reports whether it is waived.
func (r *reporter) addDifference(u *unit, d difference) bool {
	pkg := cmp.Or(u.owner(), d.pkg)
	first := firstLine(d.lines)
	files := []string{u.source.path}
	if first.in != nil {
		files = append(files, first.in.path)
	}
	key := findingKey{cause: d.cause, pkg: cmp.Or(d.pkg, pkg)}
	key.waiver = cmp.Or(r.waiverFor(pkg, d.cause, files), r.waiverFor(d.pkg, d.cause, files))
	if d.isForWholeProject() {
		key.pkg = nil
	}
	finding := r.findings[key]
	if finding == nil {
		finding = r.newFinding(pkg, u, d)
		finding.Waiver = key.waiver
		finding.Remedy = d.remedy
		if key.waiver == "" {
			finding.Remedy = r.adviser.remedy(u, d)
		}
		r.findings[key] = finding
		r.Findings = append(r.Findings, finding)
	}
	if !slices.Contains(finding.Sources, sourceOf(u)) {
		finding.Sources = append(finding.Sources, sourceOf(u))
	}
	r.tallies[pkg].mark(key.waiver)
	return key.waiver != ""
}

func (t *Tally) mark(waiver string) {
	t.Fails = t.Fails || waiver == ""
	t.Waived = t.Waived || waiver != ""
}

// isForWholeProject reports whether a cause is likely to be the same one in every package that has it.
func (c cause) isForWholeProject() bool {
	return c.kind == FlagsDiffer || c.kind == CompilersDiffer || c.define == "NDEBUG"
}

// firstLine returns the earlier of two lines of one file, and else CMake's, if it has one.
func firstLine(lines [2]line) line {
	inCMake := lines[cmakeSide]
	inBazel := lines[bazelSide]
	if inCMake.in == nil {
		return inBazel
	}
	if inBazel.in != nil && inBazel.in.place == inCMake.in.place && inBazel.number < inCMake.number {
		return inBazel
	}
	return inCMake
}

func (r *reporter) newFinding(pkg *Package, u *unit, d difference) *Finding {
	finding := &Finding{
		Kind:    d.kind,
		Package: pkg.name(),
		File:    u.source.nameIn(pkg),
		Cause:   d.text,
		Define:  d.define,
		Flags:   d.flags,
		CMake:   excerptOf(d.lines[cmakeSide], pkg),
		Bazel:   excerptOf(d.lines[bazelSide], pkg),
	}
	if first := excerptOf(firstLine(d.lines), pkg); first != nil {
		finding.File = first.File
		finding.Line = first.Line
	}
	return finding
}

// maxExcerptLength is how many characters of a line are kept.
const maxExcerptLength = 160

func excerptOf(l line, pkg *Package) *Excerpt {
	if l.in == nil || !l.in.isFile() {
		return nil
	}
	text := []rune(strings.Join(strings.Fields(l.text), " "))
	if len(text) > maxExcerptLength {
		text = append(text[:maxExcerptLength], '…')
	}
	return &Excerpt{File: l.in.nameIn(pkg), Line: l.number, Text: string(text)}
}
