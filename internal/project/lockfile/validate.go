package lockfile

import (
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

var (
	types    = []string{"7z", "tar", "tar.bz2", "tar.gz", "tar.xz", "tar.zst", "zip"}
	outcomes = []string{Dropped, AlreadyApplied, string(resolver.PatchProgram), string(resolver.GitApply), string(resolver.GitAm)}
)

// faultyField returns the path of a field that would reach the generated files with a wrong value, or nil.
func (p Package) faultyField() []string {
	for _, name := range slices.Sorted(maps.Keys(p.Platforms)) {
		if entry := p.Platforms[name]; entry == nil {
			return []string{"platforms"}
		} else if field := entry.faultyField(); field != nil {
			return append([]string{"platforms", name}, field...)
		}
	}
	if p.Entry == nil {
		return nil
	} else if p.Absent {
		return []string{"absent"}
	}
	return p.Entry.faultyField()
}

func (e *Entry) faultyField() []string {
	e.lowerHex()
	algorithm, digits, _ := strings.Cut(e.Source.Hash, "=")
	isGit := e.Source.Ref != ""
	switch {
	case e.Absent:
	case e.Source.Hash != "" && (digits == "" || !isHex(digits, cmaketext.HashDigits[algorithm])):
		return []string{"source", "hash"}
	case !isHex(e.Tree, 64):
		return []string{"tree"}
	case isGit && !isHex(e.Commit, 40):
		return []string{"commit"}
	case !isGit && !isHex(e.SHA256, 64):
		return []string{"sha256"}
	case e.SHA512 != "" && !isHex(e.SHA512, 128):
		return []string{"sha512"}
	case !isGit && !slices.Contains(types, e.Type):
		return []string{"type"}
	case e.TopFolder == "." || e.TopFolder == ".." || strings.Contains(e.TopFolder, "/"):
		return []string{"top_folder"}
	case slices.ContainsFunc(e.Executables, func(name string) bool { return !fs.ValidPath(name) }):
		return []string{"executables"}
	case slices.ContainsFunc(e.Patches, func(p Patch) bool { return !isHex(p.SHA256, 64) }):
		return []string{"patches", "sha256"}
	case slices.ContainsFunc(e.Patches, func(p Patch) bool { return !slices.Contains(outcomes, p.Outcome) }):
		return []string{"patches", "outcome"}
	}
	return nil
}

// lowerHex spells each digest as the resolver does.
func (e *Entry) lowerHex() {
	for _, digits := range []*string{&e.Commit, &e.SHA256, &e.SHA512, &e.Tree} {
		*digits = strings.ToLower(*digits)
	}
	for i := range e.Patches {
		e.Patches[i].SHA256 = strings.ToLower(e.Patches[i].SHA256)
	}
	if algorithm, digits, ok := strings.Cut(e.Source.Hash, "="); ok {
		e.Source.Hash = strings.ToUpper(algorithm) + "=" + strings.ToLower(digits)
	}
	e.Source.Ref = forge.Canonical(e.Source.Ref)
}

func isHex(text string, length int) bool {
	return len(text) == length && strings.Trim(text, "0123456789abcdef") == ""
}
