package lockfile

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

// remedy ends most messages about a damaged lock file.
const remedy = "restore the file, or delete it and run `lockstep lock`"

// Read returns the project's lock, with its digests in lower case. It returns nil if
// there is none, which is no error, or once it has reported why the file cannot be used.
func Read(fsys fs.FS, diagnostics *resolver.Diagnostics) *File {
	read, err := input.Read(fsys, Name, input.MaxMade)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	fail := func(line int, format string, args ...any) *File {
		diagnostics.Errorf(resolver.Position{File: Name, Line: line}, "", format, args...)
		return nil
	}
	if err != nil {
		return fail(0, "cannot read the lock: %v; %s", err, remedy)
	}
	text := read.Text
	if len(bytes.TrimSpace(text)) == 0 {
		return fail(1, "the file is empty; %s", remedy)
	}

	file := &File{}
	fault := jsonc.Decode(text, file)
	formatLine := func() int {
		root, _ := jsonc.Parse(text)
		return root.Get("format").LineOr(1)
	}
	switch {
	case file.Format > newestFormat:
		return fail(formatLine(), "this version of lockstep reads no format after %d; upgrade it", newestFormat)
	case fault != nil && fault.Cause == input.Conflict:
		return fail(fault.Line, "%s with either side, and run `lockstep lock`", fault.Cause)
	case fault != nil:
		return fail(fault.Line, "%s; %s", fault.Cause, remedy)
	case file.Format < firstFormat:
		return fail(formatLine(), `"format" is missing or is not a format's number; %s`, remedy)
	}
	if file.Packages == nil {
		file.Packages = map[string]Package{}
	}

	faulty := map[string][]string{}
	for key, p := range file.Packages {
		if field := p.normalizeAndCheck(); field != nil {
			faulty[key] = field
		}
	}
	if len(faulty) > 0 {
		reportFields(text, faulty, diagnostics)
		return nil
	}
	return file
}

// reportFields reports each faulty field at its line. faulty maps a package's key to the path of the field.
// It parses the text again, since keeping lines is too slow to do for a file that has no fault.
func reportFields(text []byte, faulty map[string][]string, diagnostics *resolver.Diagnostics) {
	entries := map[string]*jsonc.Value{}
	root, _ := jsonc.Parse(text)
	if packages := root.Get("packages"); packages != nil {
		for i := range packages.Items {
			entries[packages.Items[i].Key] = &packages.Items[i]
		}
	}
	for _, key := range slices.Sorted(maps.Keys(faulty)) {
		field := faulty[key]
		// A field that is missing is reported at the nearest value above it.
		value := entries[key]
		line := value.LineOr(1)
		for _, name := range field {
			value = value.Get(name)
			line = value.LineOr(line)
		}
		diagnostics.Errorf(resolver.Position{File: Name, Line: line}, key,
			"the entry's %q is missing or malformed; %s", field[len(field)-1], remedy)
	}
}
