package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Kind is a sort of cause.
type Kind string

// These are the kinds. JSON output has their values.
const (
	// DefineDiffers is for a macro from the command line that changes the tokens.
	DefineDiffers Kind = "define"
	// HeaderDiffers is for an #include that gives another file, or other text.
	HeaderDiffers Kind = "header"
	// SystemHeader is for a header that only one build takes from the manifest.
	SystemHeader Kind = "system-header"
	// FlagsDiffer is for flags that change what tokens mean.
	FlagsDiffer Kind = "flags"
	// SourceMissing is for a source that only one build compiles into a library that both have.
	SourceMissing Kind = "source"
	// CompilersDiffer is for tokens that depend on the compiler, where each build has another.
	CompilersDiffer Kind = "compiler"
	// TokensDiffer is for tokens whose cause is not known.
	TokensDiffer Kind = "tokens"
)

// A Report is the result of a comparison.
type Report struct {
	// BuildType is CMake's, or "" for none. Mode is Bazel's.
	BuildType, Mode string
	// Packages are in the order of the request.
	Packages []*Tally
	Findings []*Finding
	Gaps     []*Gap
}

// A Tally counts what is equal in one package.
type Tally struct {
	Package string
	// Sources are the package's own compilations, and Users those of the project that include its headers.
	Sources, Users int
	// Fails reports a finding or a gap that fails the check, and Waived one that would but for a waiver.
	Fails, Waived bool
}

// A Finding is one cause of differences.
type Finding struct {
	Kind Kind
	// Package and File have the first difference. File is a source if Line is 0.
	Package, File string
	Line          int
	Cause, Remedy string
	// Define and Flags are what a waiver may name, or "".
	Define string
	Flags  settings.FlagGroup
	// CMake and Bazel are the first differing line that each compiler sees, or nil.
	CMake, Bazel *Excerpt
	// Sources are all that differ for this cause.
	Sources []Source
	// Waiver is the reason why the finding is accepted, or "".
	Waiver string
}

// An Excerpt is one line after preprocessing.
type Excerpt struct {
	File string
	Line int
	Text string
}

// A Source is a file that is compiled. Package is "" for one of the project's.
type Source struct{ Package, File string }

// A Gap is something that was not compared.
type Gap struct {
	// Package is "" for sources of the project, and for the run as a whole.
	Package string
	Reason  string
	// Sources are those that it concerns, if it is not the whole package.
	Sources []Source
	// Fails reports that both builds may well compile it, so that the check cannot pass.
	Fails  bool
	Waiver string
}

// Fails reports whether there is a finding, or a gap that matters, with no waiver.
func (r *Report) Fails() bool {
	return slices.ContainsFunc(r.Findings, func(f *Finding) bool { return f.Waiver == "" }) ||
		slices.ContainsFunc(r.Gaps, func(g *Gap) bool { return g.Fails })
}

// A reporter makes a report of outcomes.
type reporter struct {
	Report
	diagnostics *resolver.Diagnostics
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
		Remedy:  d.remedy,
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

// addGap lists something that was not compared: the source of a unit, or with no unit a whole package.
func (r *reporter) addGap(pkg *Package, u *unit, reason string, fails bool) {
	gap := &Gap{Package: pkg.name(), Reason: reason}
	var files []string
	if u != nil {
		files = []string{u.source.path}
	}
	if fails {
		gap.Waiver = r.waiverFor(pkg, cause{}, files)
		gap.Fails = gap.Waiver == ""
		r.tallies[pkg].mark(gap.Waiver)
	}
	i := slices.IndexFunc(r.Gaps, func(other *Gap) bool {
		return other.Package == gap.Package && other.Reason == reason && other.Waiver == gap.Waiver
	})
	if i < 0 {
		r.Gaps = append(r.Gaps, gap)
	} else {
		gap = r.Gaps[i]
	}
	if u != nil && !slices.Contains(gap.Sources, sourceOf(u)) {
		gap.Sources = append(gap.Sources, sourceOf(u))
	}
}

// waiverFor returns the reason of a package's first waiver that covers a cause in any of some files, or "".
func (r *reporter) waiverFor(pkg *Package, c cause, files []string) string {
	if pkg == nil {
		return ""
	}
	for _, w := range pkg.Settings.CompileWaivers {
		coversFile := w.File == "" || slices.ContainsFunc(files, func(file string) bool {
			return workspace.Globs{w.File}.Covers(strings.TrimLeft(file, "/"))
		})
		if coversFile && cmp.Or(w.Define, c.define) == c.define && cmp.Or(w.Flags, c.flags) == c.flags {
			r.waivers[w.Pos] = true
			return w.Reason
		}
	}
	return ""
}

// warnOfIdleWaivers warns of each waiver of a package that has covered nothing.
func (r *reporter) warnOfIdleWaivers(pkg *Package) {
	for _, w := range pkg.Settings.CompileWaivers {
		if !r.waivers[w.Pos] {
			r.diagnostics.Warnf(w.Pos, pkg.Name, "the waiver covers nothing in this build; remove it, unless another needs it")
		}
	}
}

// addUnpaired lists the units of the libraries that only one build has. That fails if the project uses
// the library and the other build compiles nothing of the package, or if Bazel may have it and cannot say.
func (r *reporter) addUnpaired(p *pairing, compiles [2]map[*Package]bool, bazel *BazelBuild) {
	for _, u := range p.variants {
		r.addGap(u.owner(), u, noLibraryLike(u), false)
	}
	for _, u := range p.unpaired {
		other := u.side.other()
		isAlone := !compiles[other][u.owner()]
		isNeeded := isAlone || u.isLinked
		switch errors := bazel.errorsOf(u.owner()); {
		case other == bazelSide && errors != "" && isNeeded:
			r.addGap(u.owner(), u, cannotAnalyse+errors, true)
		case isAlone && u.isLinked:
			reason := fmt.Sprintf("the project uses %s's %s, and %s compiles nothing of the package", u.side, u.name, other)
			if other == bazelSide {
				reason += "; run `lockstep targets " + u.owner().Name + "`"
			}
			r.addGap(u.owner(), u, reason, true)
		default:
			r.addGap(u.owner(), u, noLibraryLike(u), false)
		}
	}
}

// cannotAnalyse comes before Bazel's errors.
const cannotAnalyse = "Bazel cannot analyse its libraries:\n"

func noLibraryLike(u *unit) string {
	return fmt.Sprintf("%s has no library like %s's %s", u.side.other(), u.side, u.name)
}
