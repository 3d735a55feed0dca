package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
)

// An Addition asks for a new entry.
type Addition struct {
	forge.Request
	// Key is empty to name the entry after its repository or archive.
	Key string
	// Manifest is the file to add to. It may be empty if only one file fits.
	Manifest string
}

// ParseSource reads what a user asks to add. It looks for a secret first, since
// the shorthand would cut a password at a "#" or an "@", and messages quote the pieces.
func ParseSource(text string) (forge.Request, error) {
	if secret := forge.SecretIn(text); secret != "" {
		return forge.Request{}, fmt.Errorf("the URL has %s, which would be written to the manifest; "+
			"remove it, and use .netrc or a git credential helper", secret)
	}
	return forge.ParseShorthand(text)
}

// Add stages a new entry, and returns its package. It downloads an archive to learn its hash.
func (s *Session) Add(ctx context.Context, a Addition) (resolver.Package, error) {
	file, err := s.files.target(a.Manifest)
	if err != nil {
		return resolver.Package{}, err
	}
	if err := s.require(s.before); err != nil {
		return resolver.Package{}, err
	}
	a.fillFromURL()
	p := resolver.Package{Name: a.Key}
	for _, key := range s.files.keys() {
		if strings.EqualFold(key, a.Key) {
			p.Pos = s.files.places(key)[0].Pos()
			inUse := fmt.Errorf("the key is in use; run `lockstep update %s`, or choose another with --key", key)
			return p, s.report(p, inUse)
		}
	}
	if a.Archive == "" {
		if err := s.chooseRef(ctx, &a); err != nil {
			return p, s.report(p, err)
		}
	}
	if a.Version == "" {
		a.Version = manifest.UnknownVersion
		if a.Archive != "" || file.Role != CPMFile {
			s.diagnostics.Warnf(p.Pos, p.Name,
				"the source does not tell its version, so the entry says %s; to give one, end the argument with @VERSION",
				a.Version)
		}
	}
	s.touched = append(s.touched, a.Key)
	v, err := s.writeEntry(file, a)
	if err != nil {
		return p, s.report(p, err)
	}
	if err := s.require(v); err != nil {
		return p, err
	}
	p, _ = v.Package(a.Key)
	if p.Source.Type != resolver.Archive {
		return p, nil
	}
	if err := s.rehash(ctx, []string{a.Key}); err != nil || a.Hash == "" {
		return p, err
	}
	return p, s.checkGivenHash(ctx, p, a.Hash)
}

// fillFromURL takes the key and an archive's version from the URL, unless they are given.
func (a *Addition) fillFromURL() {
	location := a.Location
	if a.Archive != "" {
		location = forge.Locate(a.Archive)
	}
	name := location.Name()
	tag := forge.ParseTag(location.Ref)
	if location.Repository == "" {
		name = forge.Stem(a.Archive)
		tag = forge.ParseTag(name)
		// A version follows a separator, as in "zlib-1" or "zlib_v1", or has a dot. The digit in "lz4" is none.
		followsSeparator := strings.ContainsAny(tag.Prefix[max(0, len(tag.Prefix)-2):], "-_")
		if followsSeparator {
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

// chooseRef completes the ref and the version of a repository. With no ref given, it
// finds the tag of the version that is asked for, or else of the newest release.
func (s *Session) chooseRef(ctx context.Context, a *Addition) error {
	if a.Ref != "" {
		if !forge.IsCommit(a.Ref) {
			a.Version = cmp.Or(a.Version, forge.ParseTagOf(a.Name(), a.Ref).Version())
		}
		return nil
	}
	tags, err := s.fetcher.Git.Tags(ctx, a.Repository)
	if err != nil {
		return err
	}
	var tag forge.Latest
	if a.Version != "" {
		tag.Tag, err = forge.Tags(tags).Find(a.Name(), a.Version, forge.Tag{})
	} else {
		tag, err = forge.Tags(tags).Newest(a.Name())
	}
	if err != nil {
		return fmt.Errorf("in %s, %w; end the argument with @VERSION, #TAG or #COMMIT", a.Repository, err)
	}
	if len(tag.Candidates) > 0 {
		s.diagnostics.Warnf(resolver.Position{}, a.Key, "%s; to choose, end the argument with @VERSION or #TAG",
			doubt(tag.Name, tag.Candidates))
	}
	a.Ref = tag.Name
	a.Version = tag.Version()
	return nil
}

// writeEntry stages the first form of the entry that the project's dialect reads as it is meant, and returns
// the resulting view. If the last form breaks the project or changes another package, it leaves that to the caller.
func (s *Session) writeEntry(file *Manifest, a Addition) (view, error) {
	forms := []jsonedit.Object{a.rapidsForm().Object()}
	if file.Role == CPMFile {
		forms = a.cpmfileForms()
	}
	var v view
	if len(forms) == 0 {
		return v, errors.New("a cpmfile.json holds only archives; give the repository's https:// URL, or that of an archive")
	}
	harmless := false
	for _, form := range forms {
		if err := file.place(a.Key).set(form); err != nil {
			return v, err
		}
		v = s.view(project.NoPlan)
		p, found := v.Package(a.Key)
		if !found && !v.diagnostics.HasErrors() {
			return v, errors.New("a lockstep_package directive ignores this key; remove it, or choose another key with --key")
		}
		harmless = !v.diagnostics.HasErrors() && s.changedByAccident(v) == nil
		hasRef := a.Archive == "" && plan.Locate(p.Source).Ref == a.Ref
		readsAsMeant := hasRef || p.Source.URL == a.Archive
		if harmless && readsAsMeant {
			return v, nil
		}
	}
	if harmless {
		return v, errors.New(
			"the manifest would not read the URL or the tag as it is written; percent-encode its special characters")
	}
	return v, nil
}

// rapidsForm returns the entry for a versions.json.
func (a Addition) rapidsForm() manifest.RapidsEntry {
	entry := manifest.RapidsEntry{Version: a.Version, GitURL: a.Repository}
	switch {
	case a.Archive != "":
		entry.URL = a.Archive
		entry.URLHash = unknownHash(resolver.RapidsCMake)
	case forge.IsCommit(a.Ref):
		entry.GitTag = a.Ref
		entry.GitShallow = manifest.Stated(false)
	default:
		entry.GitTag = withPlaceholder(a.Ref, a.Version, versionPlaceholder)
	}
	return entry
}

// cpmfileForms returns the entry for the newer dialects, and then for the older.
// It returns none for a repository that serves no archive.
func (a Addition) cpmfileForms() []jsonedit.Object {
	hash := unknownHash(resolver.CPMUtil).Hex
	host, repo, hosted := a.Hosted()
	url := cmp.Or(a.Archive, a.ArchiveURL())
	switch {
	case a.Archive == "" && !strings.HasPrefix(a.Repository, "http"):
		return nil
	case !hosted || !strings.HasPrefix(url, "https://"+host+"/"+repo+"/archive/"):
		return []jsonedit.Object{manifest.CPMFileEntry{Hash: hash, URL: url, Version: a.Version}.Object()}
	}
	newer := manifest.CPMFileEntry{Hash: hash, Repo: repo}
	if host != "github.com" {
		newer.GitHost = host
	}
	older := newer
	newer.Version = a.Ref
	if forge.IsCommit(a.Ref) {
		older.SHA = a.Ref
	} else {
		older.Tag = a.Ref
	}
	return []jsonedit.Object{newer.Object(), older.Object()}
}

// checkGivenHash compares the download with the hash that the user gave as ALGO=hex.
// The entry must hold the download's own hash already.
func (s *Session) checkGivenHash(ctx context.Context, p resolver.Package, given string) error {
	algorithm, hex, found := strings.Cut(given, "=")
	if !found {
		return s.report(p, errors.New(`write the hash after "#" as SHA256=<hex digits>, or leave it out`))
	}
	want := resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: strings.ToLower(hex)}
	packages, err := s.selectPackages(project.WithoutLock, []string{p.Name})
	if err != nil {
		return err
	}
	got, err := s.fetcher.HashOf(ctx, packages[0].SourceTree(), want.Algorithm)
	if err == nil && got != want {
		err = fmt.Errorf("the download does not have the hash after \"#\"; find out why\n    expected %s\n    received %s",
			want, got)
	}
	return s.report(p, err)
}
