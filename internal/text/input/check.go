package input

import "bytes"

// Conflict is the message for a line that [ConflictLine] finds.
const Conflict = "the file has merge-conflict markers; finish the merge"

// ConflictLine returns the line of the first merge-conflict marker, or 0.
func ConflictLine(text []byte) int {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if bytes.HasPrefix(line, []byte("<<<<<<<")) || bytes.HasPrefix(line, []byte(">>>>>>>")) {
			return number
		}
	}
	return 0
}

// A Program is one that a file is meant for, with a warning for each encoding that
// lockstep can read and the program cannot. The zero value reads them all.
type Program struct {
	UTF16Warning string
	// MarkWarning is for UTF-8 with a byte-order mark.
	MarkWarning string
}

// UTF8Program returns a program that reads only UTF-8, with or without a byte-order mark.
func UTF8Program(name string) Program {
	return Program{UTF16Warning: "the file is in UTF-16, which " + name + " cannot read; save it as UTF-8"}
}

// position is resolver.Position, and Diagnostics is *resolver.Diagnostics. They are
// described and not imported, since the resolver imports this package.
type position interface {
	~struct {
		File string
		Line int
	}
}

// Diagnostics take a message about a package at a position.
type Diagnostics[P position] interface {
	Errorf(pos P, pkg, format string, args ...any)
	Warnf(pos P, pkg, format string, args ...any)
}

// Check reports a file's first merge-conflict marker as an error, and returns false.
// If there is none, it warns as [WarnOfEncoding] does. The package may be "".
func Check[P position](file File, program Program, pkg string, diagnostics Diagnostics[P]) bool {
	if line := ConflictLine(file.Text); line > 0 {
		diagnostics.Errorf(P{File: file.Name, Line: line}, pkg, Conflict)
		return false
	}
	WarnOfEncoding(file, program, pkg, diagnostics)
	return true
}

// WarnOfEncoding warns if the program cannot read the file as it is saved. It is for
// JSON and Starlark, whose parsers tell a marker from a line of a string.
func WarnOfEncoding[P position](file File, program Program, pkg string, diagnostics Diagnostics[P]) {
	var warning string
	if file.Encoding.IsUTF16() {
		warning = program.UTF16Warning
	} else if file.Encoding.mark != "" {
		warning = program.MarkWarning
	}
	if warning != "" {
		diagnostics.Warnf(P{File: file.Name, Line: 1}, pkg, "%s", warning)
	}
}
