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
	archiveTypes  = []string{"7z", "tar", "tar.bz2", "tar.gz", "tar.xz", "tar.zst", "zip"}
	patchOutcomes = []string{
		Dropped, AlreadyApplied, string(resolver.PatchProgram), string(resolver.GitApply), string(resolver.GitAm),
	}
)

// normalizeAndCheck puts the digests of a package's entries in lower case. It returns
// the path of the first field that would reach the generated files with a wrong value, or nil.
func (p Package) normalizeAndCheck() []string {
	for _, name := range slices.Sorted(maps.Keys(p.Platforms)) {
		entry := p.Platforms[name]
		if entry == nil {
			return []string{"platforms"}
		}
		if field := entry.normalizeAndCheck(); field != nil {
			return append([]string{"platforms", name}, field...)
		}
	}
	if p.Entry == nil {
		return nil
	}
	if p.Absent { // only a platform's entry may be
		return []string{"absent"}
	}
	return p.Entry.normalizeAndCheck()
}

// normalizeAndCheck does for one entry what [Package.normalizeAndCheck] does for all.
func (e *Entry) normalizeAndCheck() []string {
	e.normalize()
	algorithm, digits, _ := strings.Cut(e.Source.Hash, "=")
	function, known := cmaketext.Hashes[algorithm]
	isValidHash := known && isHex(digits, 2*function.Size())
	isGit := e.Source.Ref != ""
	switch {
	case e.Absent:
	case e.Source.Hash != "" && !isValidHash:
		return []string{"source", "hash"}
	case !isHex(e.Tree, 64):
		return []string{"tree"}
	case isGit && !isHex(e.Commit, 40):
		return []string{"commit"}
	case !isGit && !isHex(e.SHA256, 64):
		return []string{"sha256"}
	case e.SHA512 != "" && !isHex(e.SHA512, 128):
		return []string{"sha512"}
	case !isGit && !slices.Contains(archiveTypes, e.Type):
		return []string{"type"}
	case e.TopFolder == "." || e.TopFolder == ".." || strings.Contains(e.TopFolder, "/"):
		return []string{"top_folder"}
	case !slices.Contains(allCCRules, e.CCRules):
		return []string{"cc_rules"}
	case slices.ContainsFunc(e.Executables, func(name string) bool { return !fs.ValidPath(name) }):
		return []string{"executables"}
	case slices.ContainsFunc(e.Patches, func(p Patch) bool { return !isHex(p.SHA256, 64) }):
		return []string{"patches", "sha256"}
	case slices.ContainsFunc(e.Patches, func(p Patch) bool { return !slices.Contains(patchOutcomes, p.Outcome) }):
		return []string{"patches", "outcome"}
	case e.Registry != nil && e.Registry.faultyField() != "":
		return []string{"registry", e.Registry.faultyField()}
	}
	return nil
}

// normalize spells each digest as the resolver does.
func (e *Entry) normalize() {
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

// isHex reports whether text is exactly that many hex digits, in lower case.
func isHex(text string, length int) bool {
	return len(text) == length && strings.Trim(text, "0123456789abcdef") == ""
}
