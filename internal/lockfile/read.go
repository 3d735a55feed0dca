package lockfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/charset"
	"github.com/lockstep-build/lockstep/internal/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

const remedy = "restore the file, or delete it and run `lockstep lock`"

// Read returns the project's lock. It returns nil if there is none, or after a fault.
func Read(fsys fs.FS, diagnostics *resolver.Diagnostics) *File {
	data, err := fs.ReadFile(fsys, Name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	fail := func(line int, format string, args ...any) *File {
		diagnostics.Errorf(resolver.Position{File: Name, Line: line}, "", format, args...)
		return nil
	}
	if err != nil {
		return fail(0, "%v", err)
	}
	text, _ := charset.Decode(data)
	if len(bytes.TrimSpace(text)) == 0 {
		return fail(1, "the file is empty; %s", remedy)
	}
	root, err := jsonc.Parse(text)
	var syntax *jsonc.SyntaxError
	if errors.As(err, &syntax) {
		return fail(syntax.Line, "%s", syntax.Cause)
	}
	if format := root.Get("format"); format == nil || format.Kind != jsonc.Number {
		return fail(format.LineOr(root.Line), `"format" is missing or is not a number; %s`, remedy)
	} else if format.Written != fmt.Sprint(Format) {
		return fail(format.Line, "this version of lockstep reads only format %d; upgrade it", Format)
	}

	file := New()
	var wrongType *json.UnmarshalTypeError
	if err := json.Unmarshal(jsonc.Standardize(text), file); errors.As(err, &wrongType) {
		line := 1 + bytes.Count(text[:wrongType.Offset], []byte("\n"))
		return fail(line, "%q cannot be a JSON %s; %s", wrongType.Field[strings.LastIndex(wrongType.Field, ".")+1:], wrongType.Value, remedy)
	} else if err != nil {
		return fail(root.Line, "%v; %s", err, remedy)
	}
	if file.Packages == nil {
		file.Packages = map[string]Package{}
	}

	sound := true
	for key, p := range file.Packages {
		if field := p.faultyField(); field != "" {
			diagnostics.Errorf(resolver.Position{File: Name, Line: root.Get("packages").Get(key).LineOr(root.Line)}, key, "the entry's %q is missing or malformed; %s", field, remedy)
			sound = false
		}
	}
	if !sound {
		return nil
	}
	return file
}

var (
	hex40      = regexp.MustCompile(`^[0-9a-f]{40}$`)
	hex64      = regexp.MustCompile(`^[0-9a-f]{64}$`)
	hex128     = regexp.MustCompile(`^([0-9a-f]{128})?$`)
	types      = []string{"7z", "tar", "tar.bz2", "tar.gz", "tar.xz", "tar.zst", "zip"}
	outcomes   = []string{Dropped, AlreadyApplied, string(resolver.PatchProgram), string(resolver.GitApply), string(resolver.GitAm)}
	notAFolder = regexp.MustCompile(`^\.\.?$|/`)
)

func (p Package) faultyField() string {
	for _, entry := range p.Platforms {
		if entry == nil {
			return "platforms"
		} else if field := entry.faultyField(); field != "" {
			return field
		}
	}
	if p.Entry == nil {
		return ""
	} else if p.Absent {
		return "absent"
	}
	return p.Entry.faultyField()
}

// faultyField brings hex digits to lower case, and names a field that would
// reach the generated files with a wrong value.
func (e *Entry) faultyField() string {
	for _, digits := range []*string{&e.Commit, &e.SHA256, &e.SHA512, &e.Tree} {
		*digits = strings.ToLower(*digits)
	}
	for i := range e.Patches {
		e.Patches[i].SHA256 = strings.ToLower(e.Patches[i].SHA256)
	}
	if algorithm, digits, ok := strings.Cut(e.Source.Hash, "="); ok {
		e.Source.Hash = strings.ToUpper(algorithm) + "=" + strings.ToLower(digits)
	}
	isGit := e.Source.Ref != ""
	switch {
	case e.Absent:
		return ""
	case !hex64.MatchString(e.Tree):
		return "tree"
	case isGit && !hex40.MatchString(e.Commit):
		return "commit"
	case !isGit && !hex64.MatchString(e.SHA256):
		return "sha256"
	case !hex128.MatchString(e.SHA512):
		return "sha512"
	case !isGit && !slices.Contains(types, e.Type):
		return "type"
	case notAFolder.MatchString(e.TopFolder):
		return "top_folder"
	case slices.ContainsFunc(e.Executables, func(name string) bool { return !fs.ValidPath(name) }):
		return "executables"
	case slices.ContainsFunc(e.Patches, func(p Patch) bool { return !slices.Contains(outcomes, p.Outcome) }):
		return "outcome"
	}
	return ""
}
