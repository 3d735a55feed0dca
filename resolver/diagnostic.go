package resolver

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// A Position is a place in a file. Line counts from 1, and is 0 for the whole file.
type Position struct {
	File string
	Line int
}

// String returns "file:line", or just the file.
func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Severity says whether a diagnostic stops the work.
type Severity string

// The severities.
const (
	// Warning marks a likely mistake, after which the work goes on.
	Warning Severity = "warning"
	// Error marks a fault that leaves the result incomplete.
	Error Severity = "error"
)

// A Diagnostic is one fault in the input.
type Diagnostic struct {
	Severity Severity
	Pos      Position
	// Package is the key that the fault concerns, if there is one.
	Package string
	// Message gives the cause and the remedy.
	Message string
}

// String returns "file:line: severity: package: message", less the parts that are
// empty. Only the message may have several lines, and no part acts on a terminal.
func (d Diagnostic) String() string {
	lines := strings.Split(d.Message, "\n")
	for i, line := range lines {
		lines[i] = message.Printable(strings.ReplaceAll(strings.TrimSuffix(line, "\r"), "\t", "    "))
	}
	pkg := d.Package
	if message.Printable(pkg) != pkg {
		pkg = strconv.Quote(pkg)
	}
	parts := []string{message.Printable(d.Pos.String()), string(d.Severity), pkg, strings.Join(lines, "\n")}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
}

// Diagnostics collects the faults of a run.
//
// Its methods keep the list to some ten thousands, and end it with a warning if they leave any out.
// They always keep an error of each package that has one, so a verdict never depends on that limit.
type Diagnostics []Diagnostic

// Errorf adds an error.
func (ds *Diagnostics) Errorf(pos Position, pkg, format string, args ...any) {
	if ds.admits(Error, pkg) {
		ds.insert(Diagnostic{Severity: Error, Pos: pos, Package: pkg, Message: fmt.Sprintf(format, args...)})
	}
}

// Warnf adds a warning.
func (ds *Diagnostics) Warnf(pos Position, pkg, format string, args ...any) {
	if ds.admits(Warning, pkg) {
		ds.insert(Diagnostic{Severity: Warning, Pos: pos, Package: pkg, Message: fmt.Sprintf(format, args...)})
	}
}

// HasErrors reports whether any diagnostic is an error.
func (ds Diagnostics) HasErrors() bool {
	return slices.ContainsFunc(ds, func(d Diagnostic) bool { return d.Severity == Error })
}

// Sort orders the diagnostics by file and line, and drops repeats.
func (ds *Diagnostics) Sort() {
	slices.SortFunc(*ds, func(a, b Diagnostic) int {
		return cmp.Or(
			cmp.Compare(a.Pos.File, b.Pos.File),
			cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Package, b.Package),
			cmp.Compare(a.Message, b.Message),
		)
	})
	*ds = slices.Compact(*ds)
	if i := slices.Index(*ds, leftOut); i >= 0 {
		*ds = append(slices.Delete(*ds, i, i+1), leftOut)
	}
}
