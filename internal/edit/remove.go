package edit

import "slices"

// Remove deletes every entry of each key. An entry need not be sound for that.
func (s *Session) Remove(keys []string) {
	if s.project.Failed() {
		return
	}
	for _, key := range keys {
		if len(s.files.Places(key)) == 0 {
			s.sound(s.before) // a fault may be why
			s.unknownKey(key)
		}
	}
	for _, key := range keys {
		for _, place := range s.files.Places(key) {
			pos := place.Pos()
			if place.File.ReadOnly() {
				s.project.Diagnostics.Errorf(pos, key, "this file is not the project's own, so the entry stays; "+
					"to leave the package out, add \"# gazelle:lockstep_package %s ignore=true\" to the root BUILD file", key)
				continue
			}
			// rapids-cmake ignores case, and the lock has the file's own spelling.
			s.touched = append(s.touched, place.Get().Key)
			if err := place.Delete(); err != nil {
				s.project.Diagnostics.Errorf(pos, key, "%v", err)
			}
		}
	}
}

// Leftovers returns the user's own patch files that only the removed packages listed.
func (s *Session) Leftovers() []string {
	var files, inUse []string
	for _, p := range s.before.packages {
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
