package compare

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// This file is for sources that include others: CMake's unity builds, and files such as gtest-all.cc.
// Where the other build compiles the included sources on their own, each is a member, and gets a unit.

// addMembers adds a unit for each member of the sources that only one build compiles.
func (groups sourceGroups) addMembers(a *atlas) {
	for _, source := range groups.sorted() {
		if groups[source].isShared() {
			continue
		}
		for _, u := range slices.Concat(groups[source][cmakeSide], groups[source][bazelSide]) {
			members := u.includedSources(a)
			otherCompiles := func(member place) bool { return groups[member] != nil && groups[member][u.side.other()] != nil }
			// A source that includes one which its library compiles already, as with other macros, makes other code.
			isCompiled := func(member place) bool {
				isInLibrary := func(other *unit) bool { return other.library == u.library }
				return groups[member] != nil && slices.ContainsFunc(groups[member][u.side], isInLibrary)
			}
			if u.isMember || !slices.ContainsFunc(members, otherCompiles) || slices.ContainsFunc(members, isCompiled) {
				continue
			}
			for _, member := range members {
				part := *u
				part.source = member
				part.isMember = true
				groups.add(&part)
			}
			u.hasMembers = true
		}
	}
}

// includeLine captures the file that an #include names.
var includeLine = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)[">]`)

// includedSources returns the sources that a unit's file names in #include lines.
func (u *unit) includedSources(a *atlas) []place {
	text, _ := os.ReadFile(u.path(u.file)) // a missing source is reported when it is preprocessed
	dirs := []string{filepath.Dir(u.file)}
	for _, f := range u.flags {
		if f.AddsIncludeFolder() {
			dirs = append(dirs, f.Value)
		}
	}
	var sources []place
	for _, match := range includeLine.FindAllSubmatch(text, -1) {
		name := string(match[1])
		if !srctree.IsSource(name) {
			continue
		}
		files := []string{name}
		if !filepath.IsAbs(name) {
			files = nil
			for _, dir := range dirs {
				files = append(files, u.path(filepath.Join(dir, name)))
			}
		}
		if files = slices.DeleteFunc(files, isMissing); len(files) > 0 {
			sources = append(sources, a.locate(files[0]))
		}
	}
	return sources
}

// isOfMember reports whether an included file is a member, or a header such as members share.
// A file such as "table.inc" is neither, and holds code of the source that includes it.
func isOfMember(in *inclusion) bool {
	isHeader := strings.HasPrefix(strings.ToLower(path.Ext(in.path)), ".h")
	isCode := srctree.IsSource(in.path) || isHeader
	return in.parent != nil && isCode
}

// isOwn reports whether the unit's source is what has read a file, and not another member or a precompiled header.
func (u *unit) isOwn(in *inclusion) bool {
	if u.isMember {
		return in.within(func(outer *inclusion) bool { return outer.place == u.source })
	}
	return !in.within(func(outer *inclusion) bool { return isPrecompiledHeader(outer.file) })
}

// hasForeignCode reports whether an output has more than what the unit's source has read.
func (out *output) hasForeignCode() bool {
	return slices.ContainsFunc(out.inclusions, func(in *inclusion) bool { return !out.unit.isOwn(in) })
}

// ownCode returns the lines that the unit's source has read. To those it adds the
// headers that the other side's source has read, and that something else has read here first.
func (out *output) ownCode(other *output) []line {
	lent := map[place]bool{}
	for _, in := range out.inclusions {
		lent[in.place] = other.hasOwnLike(in)
	}
	for _, l := range linesThat(out.code, out.unit.isOwn) {
		lent[l.in.place] = false
	}
	return linesThat(out.code, func(in *inclusion) bool { return out.unit.isOwn(in) || lent[in.place] })
}

// hasOwnLike reports whether the unit's source has read a header of the other side, or one that stands for it.
func (out *output) hasOwnLike(header *inclusion) bool {
	return header.origin != fromSystem && slices.ContainsFunc(out.inclusions, func(in *inclusion) bool {
		isGenerated := in.origin == fromBuild || header.origin == fromBuild
		isStandIn := isGenerated && in.origin != fromSystem && in.base() == header.base()
		isLike := in.place == header.place || isStandIn
		return isLike && out.unit.isOwn(in)
	})
}
