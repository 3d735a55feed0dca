package pins

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// applyEdits gives each of CMake's pins a doubt if an edit may change its tree, and the patches that certainly do.
func (s *scanner) applyEdits() {
	var all []*Pin
	byFolder := map[string][]*Pin{}
	for i := range s.Pins {
		if p := &s.Pins[i]; p.System == CMake {
			all = append(all, p)
			for _, key := range p.folderKeys() {
				byFolder[key] = append(byFolder[key], p)
			}
		}
	}
	edits := slices.SortedFunc(maps.Keys(s.edits), func(a, b edit) int {
		return cmp.Or(
			cmp.Compare(a.pos.File, b.pos.File),
			cmp.Compare(a.pos.Line, b.pos.Line),
			cmp.Compare(a.place, b.place),
			cmp.Compare(a.tool+a.patchArgs+a.entry+a.conditions, b.tool+b.patchArgs+b.entry+b.conditions),
		)
	})
	for i, e := range slices.DeleteFunc(slices.Clone(edits), func(e edit) bool { return !e.isPatch }) {
		switch key := keyAround(e.place, byFolder); {
		case i > maxPatchEdits:
		case i == maxPatchEdits:
			e.castDoubt(all)
		case key != "":
			s.addPatchesOf(e, byFolder[key])
		default: // A patch is for some dependency, so one that cannot be placed must not be lost.
			e.castDoubt(likelyTargets(e, all))
		}
	}
	isDoubted := map[string]bool{}
	for _, e := range edits {
		if key := keyAround(e.place, byFolder); !e.isPatch && !isDoubted[key] {
			isDoubted[key] = true
			e.castDoubt(byFolder[key])
		}
	}
}

// maxPatchEdits bounds the patches that are placed, each of which may take a look at each pin.
const maxPatchEdits = 500

// castDoubt records that the edit may change the trees of some pins.
func (e edit) castDoubt(targets []*Pin) {
	doubt := e.pos.String() + " runs " + e.tool + ", which may change the tree"
	for _, p := range targets {
		p.PatchDoubt = cmp.Or(p.PatchDoubt, doubt)
	}
}

// folderKey returns the spelling by which folders are compared. FetchContent's variables are in lower case.
func folderKey(dir string) string { return strings.ToLower(path.Clean(dir)) }

// folderKeys returns the ways in which a project can name the folder of a pin's tree: by a variable,
// by the path that it gave, or by the last part of FetchContent's or ExternalProject's default.
func (p *Pin) folderKeys() []string {
	keys := []string{
		folderKey(cmakeeval.SourceDirOf(p.Name)),
		folderKey(p.Name + "-src"),
		folderKey(p.Name + "-prefix"),
	}
	if p.folder != "" {
		keys = append(keys, folderKey(p.folder))
	}
	return keys
}

// keyAround returns the key of the tree that a path is in, or "".
func keyAround(place string, byFolder map[string][]*Pin) string {
	for dir := folderKey(place[:min(len(place), cmakeeval.MaxPath)]); dir != path.Dir(dir); dir = path.Dir(dir) {
		for _, key := range []string{dir, path.Base(dir)} {
			if byFolder[key] != nil {
				return key
			}
		}
	}
	return ""
}

// addPatchesOf adds the patches that an edit applies to some pins, with a doubt unless that is all it does
// and it always does it. A checkout gets only the doubt, since both builds may see the patch.
func (s *scanner) addPatchesOf(e edit, targets []*Pin) {
	var d Declaration
	isRead := e.patchArgs != "" && s.readPatchStep(&d, e.tool, strings.Split(e.patchArgs, "\n"))
	for _, p := range targets {
		if !isRead || p.Checkout != "" || s.patchBytes > maxPatchBytes {
			e.castDoubt([]*Pin{p})
			continue
		}
		if d.PatchDoubt != "" || !e.alwaysFollows(p) {
			e.castDoubt([]*Pin{p})
		}
		p.Stays = e.pos.String() + " patches it after the fetch; do that in its PATCH_COMMAND, or keep the pin"
		for _, patch := range d.Patches {
			if !slices.ContainsFunc(p.Patches, func(other Patch) bool { return other.File == patch.File }) {
				s.patchBytes += len(patch.Content)
				p.Patches = append(p.Patches, patch)
			}
		}
	}
}

// alwaysFollows reports whether an edit is made in the top folder of a pin's tree whenever that is fetched.
func (e edit) alwaysFollows(p *Pin) bool {
	for condition := range strings.SplitSeq(e.conditions, "\n") {
		isFirstFetch := strings.HasPrefix(condition, "NOT ") && strings.HasSuffix(condition, "_POPULATED")
		if condition != "" && !isFirstFetch && !slices.Contains(p.conditions, condition) {
			return false
		}
	}
	place := folderKey(e.place)
	return e.entry == p.entry && slices.ContainsFunc(p.folderKeys(), func(key string) bool {
		return key == place || key == path.Base(place)
	})
}

// likelyTargets returns the pins that a patch may be for, if its folder is none of theirs:
// those that it names, or else all that the same entry leads to. In a folder of the
// project's own, it can reach only the trees below that.
func likelyTargets(e edit, all []*Pin) []*Pin {
	text := strings.ToLower(partial.Show(e.place + " " + e.patchArgs))
	var named, sameEntry []*Pin
	_, isOwn := cmakeeval.FromRoot(e.place)
	for _, p := range all {
		isBelow := strings.HasPrefix(folderKey(p.folder), folderKey(e.place)+"/")
		isIn := func(name string) bool { return len(name) > 2 && strings.Contains(text, strings.ToLower(name)) }
		if isIn(p.Name) || isIn(path.Base(p.Project)) {
			named = append(named, p)
		}
		isRootsCheckout := p.Checkout != "" && e.entry == "CMakeLists.txt"
		sharesEntry := p.entry == e.entry || isRootsCheckout
		canReach := isBelow || !isOwn
		if sharesEntry && canReach {
			sameEntry = append(sameEntry, p)
		}
	}
	if named != nil {
		return named
	}
	return sameEntry
}
