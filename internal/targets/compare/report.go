package compare

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/workspace/settings"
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
