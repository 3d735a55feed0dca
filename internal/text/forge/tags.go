package forge

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Tags maps the name of each tag of a repository to its commit.
type Tags map[string]string

// where returns the tags that have a version and pass a test, oldest first.
func (tags Tags) where(wanted func(Tag) bool) []Tag {
	var found []Tag
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		if tag := ParseTag(name); tag.Number != "" && wanted(tag) {
			found = append(found, tag)
		}
	}
	slices.SortStableFunc(found, compareTags)
	return found
}

// At returns the newest tag of a commit, which may be abbreviated.
func (tags Tags) At(commit string) (Tag, bool) {
	found := tags.where(func(t Tag) bool { return strings.HasPrefix(tags[t.Name], strings.ToLower(commit)) })
	if len(found) == 0 {
		return Tag{}, false
	}
	return found[len(found)-1], true
}

// After returns the newest tag with the pattern of current, or current if none is newer.
func (tags Tags) After(current Tag, preReleases bool) Tag {
	found := tags.where(func(t Tag) bool {
		isAllowed := preReleases || t.PreRelease == ""
		return isAllowed && t.samePattern(current) && compareTags(t, current) > 0
	})
	if len(found) == 0 {
		return current
	}
	return found[len(found)-1]
}

// Newest returns the newest release of a project. It leaves out tags that look
// like those of a sub-project, and dates if there are ordinary versions.
func (tags Tags) Newest(project string) (Tag, error) {
	found := tags.where(func(t Tag) bool { return t.PreRelease == "" && t.Suffix == "" })
	if len(found) == 0 {
		return Tag{}, errors.New("no tag looks like a release")
	}
	own := prefer(found, func(t Tag) bool { return isOwnPrefix(t.Prefix, project) })
	found = prefer(own, func(t Tag) bool { return !t.isDate() })
	newest := found[len(found)-1]
	for _, t := range found {
		if !isOwnPrefix(t.Prefix, project) && t.Prefix != newest.Prefix {
			return Tag{}, fmt.Errorf("the tags follow several patterns, such as %s and %s", t.Name, newest.Name)
		}
	}
	return newest, nil
}

// isOwnPrefix reports whether a tag's prefix marks a release of the project itself,
// as "", "v", "release-" and "NAME-v" do.
func isOwnPrefix(prefix, project string) bool {
	word := strings.Trim(strings.ToLower(prefix), "-_./")
	return slices.ContainsFunc([]string{"", "release", "version", strings.ToLower(project)}, func(own string) bool {
		rest, ok := strings.CutPrefix(word, own)
		return ok && slices.Contains([]string{"", "v"}, strings.Trim(rest, "-_./"))
	})
}

// Find returns the tag that a version or a tag's name stands for. If several have that
// version, it prefers the one whose pattern is that of like, which may be the zero Tag.
func (tags Tags) Find(version string, like Tag) (Tag, error) {
	found := tags.where(func(t Tag) bool {
		// A tag with another word before it may be a sub-project's.
		related := like.Number == "" || t.Prefix == like.Prefix || isOwnPrefix(t.Prefix, "")
		hasVersion := t.Version() == version || t.Name == t.Prefix+version
		isRelatedVersion := related && hasVersion
		return t.Name == version || isRelatedVersion
	})
	found = prefer(found, like.samePattern)
	found = prefer(found, func(t Tag) bool { return t.Name == version })
	found = prefer(found, func(t Tag) bool { return t.Name == "v"+version })
	found = prefer(found, func(t Tag) bool { return t.Suffix == "" })
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return Tag{}, fmt.Errorf("both %s and %s are version %s; give the whole tag", found[0].Name, found[1].Name, version)
	case tags[version] != "":
		return ParseTag(version), nil
	}
	hint := ""
	if all := prefer(tags.where(func(Tag) bool { return true }), like.samePattern); len(all) > 0 {
		hint = "; the newest is " + all[len(all)-1].Name
	}
	return Tag{}, fmt.Errorf("no tag is version %s%s", version, hint)
}

// prefer returns the preferred tags or, if there is none, all of them.
func prefer(tags []Tag, preferred func(Tag) bool) []Tag {
	if kept := slices.DeleteFunc(slices.Clone(tags), func(t Tag) bool { return !preferred(t) }); len(kept) > 0 {
		return kept
	}
	return tags
}
