package edit

import (
	"slices"

	"github.com/lockstep-build/lockstep/internal/project"
)

// Remove deletes every entry of each key, even one that does not resolve.
func (s *Session) Remove(keys []string) error {
	for _, key := range keys {
		if len(s.files.places(key)) == 0 {
			_ = s.require(s.before) // An error in the project may be why the key is missing.
			s.project.ReportUnknownKey(key, s.files.keys(), s.diagnostics)
		}
	}
	for _, key := range keys {
		for _, place := range s.files.places(key) {
			pos := place.Pos()
			if place.File.readOnly() {
				s.diagnostics.Errorf(pos, key, "this file is not the project's own, so the entry stays; "+
					"to leave the package out, add \"# gazelle:lockstep_package %s ignore=true\" to the root BUILD file", key)
				continue
			}
			// rapids-cmake ignores case, and the lock has the file's own spelling.
			s.touched = append(s.touched, place.get().Key)
			if err := place.delete(); err != nil {
				s.diagnostics.Errorf(pos, key, "%v", err)
			}
		}
	}
	return project.Err(s.diagnostics)
}

// Leftovers returns the user's own patch files that only the removed packages listed.
func (s *Session) Leftovers() []string {
	var files, inUse []string
	for _, p := range s.before.Packages {
		for _, patch := range p.Patches {
			if !slices.Contains(s.touched, p.Name) {
				inUse = append(inUse, patch.File)
			} else if patch.File != "" && patch.Content != nil {
				files = append(files, patch.File)
			}
		}
	}
	return slices.DeleteFunc(files, func(file string) bool { return slices.Contains(inUse, file) })
}
