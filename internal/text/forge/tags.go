package forge

import (
	"fmt"
	"slices"
	"strings"
)

// Tags maps the name of each tag of a repository to its commit. Its methods take
// the repository's name as project, since many tags start with that.
type Tags map[string]string

// At returns the newest tag of a commit, which may be abbreviated. It prefers a release of the project itself.
func (tags Tags) At(project, commit string) (Tag, bool) {
	commit = strings.ToLower(commit)
	found := where(tags.releases(project), func(r release) bool { return strings.HasPrefix(tags[r.Name], commit) })
	if len(found) == 0 {
		return Tag{}, false
	}
	found = prefer(found, func(r release) bool { return r.series == series{} })
	return found[len(found)-1].Tag, true
}

// Find returns the tag that a version or a tag's name stands for. If several have that
// version, it prefers the one that is spelled as like, which may be the zero Tag.
func (tags Tags) Find(project, version string, like Tag) (Tag, error) {
	all := tags.releases(project)
	old := readRelease(like, project)
	found := where(all, func(r release) bool {
		// A tag with another word before it may be a sub-project's.
		related := old.Number == "" || r.owner == old.owner || r.owner == ""
		hasVersion := r.Version() == version || r.Version()+r.Suffix == version || r.Name == r.Prefix+version
		isRelatedVersion := related && hasVersion
		return r.Name == version || isRelatedVersion
	})
	isLike := func(r release) bool { return r.isSpelledLike(old.Tag) }
	found = prefer(found, func(r release) bool { return r.letter == "" })
	found = prefer(found, isLike)
	found = prefer(found, func(r release) bool { return r.Name == version })
	found = prefer(found, func(r release) bool { return r.Name == "v"+version })
	found = prefer(found, func(r release) bool { return r.owner == old.owner })
	found = prefer(found, func(r release) bool { return r.pre == "" && r.variant == "" })
	found = prefer(found, func(r release) bool { return r.Suffix == "" })
	switch {
	case len(found) == 1:
		return found[0].Tag, nil
	case len(found) > 1:
		return Tag{}, fmt.Errorf("both %s and %s are version %s; give the whole tag", found[0].Name, found[1].Name, version)
	case tags[version] != "":
		return ParseTag(version), nil
	}
	hint := ""
	if related := prefer(all, func(r release) bool { return r.series == old.series }); len(related) > 0 {
		hint = "; the newest is " + related[len(related)-1].Name
	}
	return Tag{}, fmt.Errorf("no tag is version %s%s", version, hint)
}

// where returns the releases that pass a test.
func where(all []release, wanted func(release) bool) []release {
	return slices.DeleteFunc(slices.Clone(all), func(r release) bool { return !wanted(r) })
}

// prefer returns the preferred releases or, if there is none, all of them.
func prefer(all []release, preferred func(release) bool) []release {
	if kept := where(all, preferred); len(kept) > 0 {
		return kept
	}
	return all
}
