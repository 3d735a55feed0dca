package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
)

// An Addition asks for a new entry.
type Addition struct {
	forge.Request
	// Key and Manifest may be empty if the source and the project leave no doubt.
	Key, Manifest string
}

// ParseSource reads what a user asks to add. It looks for a secret first, since
// the shorthand would cut a password at a "#" or an "@", and messages quote the pieces.
func ParseSource(text string) (forge.Request, error) {
	if secret := forge.SecretIn(text); secret != "" {
		return forge.Request{}, fmt.Errorf("the URL has %s, which would be written to the manifest; remove it, and use .netrc or a git credential helper", secret)
	}
	return forge.ParseShorthand(text)
}

// Add stages a new entry, and returns its package.
func (s *Session) Add(ctx context.Context, a Addition) resolver.Package {
	if s.project.Failed() {
		return resolver.Package{}
	}
	file, err := s.files.Target(a.Manifest)
	if !s.check(resolver.Package{}, err) || !s.sound(s.before) {
		return resolver.Package{}
	}
	a.fillFromURL()
	p := resolver.Package{Name: a.Key}
	for _, key := range s.files.Keys() {
		if strings.EqualFold(key, a.Key) {
			p.Pos = s.files.Places(key)[0].Pos()
			s.check(p, fmt.Errorf("the key is in use; run `lockstep update %s`, or choose another with --key", key))
			return p
		}
	}
	if a.Archive == "" && !s.check(p, s.chooseRef(ctx, &a)) {
		return p
	}
	if a.Version == "" {
		a.Version = "0.0"
		if a.Archive != "" || file.Role != CPMFile {
			s.project.Diagnostics.Warnf(p.Pos, p.Name, "the source does not tell its version, so the entry says 0.0; to give one, end the argument with @VERSION")
		}
	}
	s.touched = append(s.touched, a.Key)
	v, err := s.place(file, a)
	if !s.check(p, err) || !s.sound(v) {
		return p
	}
	if p, _ = v.find(a.Key); p.Source.Type == resolver.Archive {
		s.Fix(s.download(ctx, v, []string{a.Key}))
	}
	if a.Hash != "" && !s.project.Failed() {
		s.check(p, s.checkGivenHash(ctx, p, a.Hash))
	}
	return p
}

// fillFromURL takes the key and an archive's version from the URL, unless they are given.
func (a *Addition) fillFromURL() {
	location := a.Location
	if a.Archive != "" {
		location = forge.Locate(a.Archive)
	}
	name, tag := location.Name(), forge.ParseTag(location.Ref)
	if location.Repository == "" {
		name = forge.Stem(a.Archive)
		// In "lz4" the digit is no version.
		if tag = forge.ParseTag(name); strings.ContainsAny(tag.Prefix[max(0, len(tag.Prefix)-2):], "-_") {
			name = strings.TrimRight(strings.TrimSuffix(tag.Prefix, "v"), "-_")
		} else if !strings.Contains(tag.Number, ".") {
			tag = forge.Tag{}
		}
	}
	a.Key = cmp.Or(a.Key, name)
	if a.Archive != "" && !forge.IsCommit(location.Ref) {
		a.Version = cmp.Or(a.Version, tag.Version())
	}
}

// chooseRef finds the tag of the version that is asked for, or else of the newest release.
func (s *Session) chooseRef(ctx context.Context, a *Addition) error {
	if a.Ref != "" {
		if !forge.IsCommit(a.Ref) {
			a.Version = cmp.Or(a.Version, forge.ParseTag(a.Ref).Version())
		}
		return nil
	}
	tags, err := s.fetcher.Git.Tags(ctx, a.Repository)
	if err != nil {
		return err
	}
	var tag forge.Tag
	if a.Version != "" {
		tag, err = forge.Tags(tags).Find(a.Version, forge.Tag{})
	} else {
		tag, err = forge.Tags(tags).Newest(a.Name())
	}
	if err != nil {
		return fmt.Errorf("in %s, %w; end the argument with @VERSION, #TAG or #COMMIT", a.Repository, err)
	}
	a.Ref, a.Version = tag.Name, tag.Version()
	return nil
}

// place writes the first form of the entry that the project's dialect reads as it is meant.
func (s *Session) place(file *Manifest, a Addition) (v view, err error) {
	forms := []jsonedit.Object{a.rapidsForm()}
	if file.Role == CPMFile {
		if forms = a.cpmfileForms(); len(forms) == 0 {
			return v, errors.New("a cpmfile.json holds only archives; give the repository's https:// URL, or that of an archive")
		}
	}
	for _, form := range forms {
		if err := file.Place(a.Key).Set(form); err != nil {
			return v, err
		}
		v = s.view()
		p, found := v.find(a.Key)
		if !found && !v.Failed() {
			return v, errors.New("a lockstep_package directive ignores this key; remove it, or choose another key with --key")
		}
		meant := p.Source.URL == a.Archive || a.Archive == "" && plan.Locate(p.Source).Ref == a.Ref
		if meant && !v.Failed() && s.changedBystander(v) == nil {
			return v, nil
		}
	}
	if !v.Failed() && s.changedBystander(v) == nil {
		err = errors.New("the manifest would not read the URL or the tag as it is written; percent-encode its special characters")
	}
	return v, err
}

func (a Addition) rapidsForm() jsonedit.Object {
	form := jsonedit.Object{{Key: "version", Value: a.Version}}
	if a.Archive != "" {
		return form.With("url", a.Archive).With("url_hash", unknownHash(resolver.RapidsCMake).String())
	}
	form = form.With("git_url", a.Repository)
	if forge.IsCommit(a.Ref) {
		return form.With("git_tag", a.Ref).With("git_shallow", false)
	}
	return form.With("git_tag", strings.Replace(a.Ref, a.Version, versionPlaceholder, 1))
}

// cpmfileForms returns the entry for the newer dialects, and then for the older.
func (a Addition) cpmfileForms() []jsonedit.Object {
	start := jsonedit.Object{{Key: "hash", Value: unknownHash(resolver.CPMUtil).Hex}}
	byURL := func(url string) jsonedit.Object { return start.With("url", url).With("version", a.Version) }
	host, repo, hosted := a.Hosted()
	switch {
	case a.Archive != "":
		return []jsonedit.Object{byURL(a.Archive)}
	case !strings.HasPrefix(a.Repository, "http"):
		return nil
	case !hosted || !strings.HasPrefix(a.ArchiveURL(), "https://"+host+"/"+repo+"/archive/"):
		return []jsonedit.Object{byURL(a.ArchiveURL())}
	case host != "github.com":
		start = slices.Insert(start, 0, jsonedit.Member{Key: "git_host", Value: host})
	}
	older := "tag"
	if forge.IsCommit(a.Ref) {
		older = "sha"
	}
	start = start.With("repo", repo)
	return []jsonedit.Object{start.With("version", a.Ref), start.With(older, a.Ref)}
}

// checkGivenHash holds the download, which has its hash in the entry by now, against CPM's ALGO=hex.
func (s *Session) checkGivenHash(ctx context.Context, p resolver.Package, given string) error {
	algorithm, hex, found := strings.Cut(given, "=")
	if !found {
		return errors.New(`write the hash after "#" as SHA256=<hex digits>, or leave it out`)
	}
	want := resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: strings.ToLower(hex)}
	for _, tree := range plan.TreesOf(s.view().planned([]string{p.Name})) {
		if got, err := s.fetcher.HashOf(ctx, tree, want.Algorithm); err != nil {
			return err
		} else if got != want {
			return fmt.Errorf("the download does not have the hash after \"#\"; find out why\n    expected %s\n    received %s", want, got)
		}
	}
	return nil
}
