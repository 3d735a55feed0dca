package plan

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// downloadURLs returns the URLs to try for a file, escaped alike for both builds.
func (pl planner) downloadURLs(tree *Tree, url string) []string {
	urls := pl.mirrored(tree, url, forge.IsDownloadURL, "does not start with https://, http:// or file:///")
	for i := range urls {
		urls[i] = forge.EscapeURL(urls[i])
	}
	return urls
}

// mirrored applies the mirrors, and reports each result that fails hasForm, in the words of wrongForm.
func (pl planner) mirrored(tree *Tree, url string, hasForm func(string) bool, wrongForm string) []string {
	pos := tree.Source.Pos
	name := tree.Package.Name
	if secret := forge.SecretIn(url); secret != "" {
		pl.diagnostics.Errorf(pos, name, "the URL has %s, %s", secret, secretRemedy)
	} else if pl.settings.Secrets.Redact(url) != url {
		pl.diagnostics.Errorf(pos, name, "the URL has a password or token, %s", secretRemedy)
	}
	urls := pl.settings.Mirrors.Apply(url)
	for _, candidate := range urls {
		subject := "the URL"
		if candidate != url {
			subject = "the URL that a mirror gives"
		}
		if strings.ContainsFunc(candidate, unicode.IsControl) {
			pl.diagnostics.Errorf(pos, name, "%s has a control character; remove it", subject)
		} else if !hasForm(candidate) {
			pl.diagnostics.Errorf(pos, name, "%s %s; correct it", subject, wrongForm)
		}
	}
	return urls
}

// checkSecrets refuses a secret in what is written of a package, other than its URLs.
func (pl planner) checkSecrets(p *Package) {
	check := func(field string, texts ...string) {
		if slices.ContainsFunc(texts, func(text string) bool { return pl.settings.Secrets.Redact(text) != text }) {
			pl.diagnostics.Errorf(p.Pos, p.Name, "%s has a password or token, %s", field, secretRemedy)
		}
	}
	check("the version", p.Version, p.MinVersion)
	check("the git tag", p.Source.Ref)
	check("the source's subfolder", p.SourceSubdir)
	check("an option", p.Options...)
	check("an argument for find_package", p.FindArgs...)
}

// CheckSettings refuses URLs in the settings that may be neither used nor written down.
func CheckSettings(s settings.Settings, diagnostics *resolver.Diagnostics) {
	if named := s.RapidsCMake; named.URL != "" {
		if secret := forge.SecretIn(named.URL); secret != "" {
			diagnostics.Errorf(named.Pos, "", "the URL has %s, %s", secret, secretRemedy)
		} else if !forge.IsRemote(named.URL) || !forge.IsValidRef(named.Ref) {
			diagnostics.Errorf(named.Pos, "", "this is not a git URL and a ref; correct it")
		}
	}
	for _, mirror := range s.Mirrors {
		for _, url := range []string{mirror.From, mirror.To} {
			if secret := forge.SecretIn(url); secret != "" {
				diagnostics.Errorf(mirror.Pos, "", "a mirror's URL has %s, %s", secret, secretRemedy)
			}
		}
	}
}

const secretRemedy = "which would be written to checked-in files; remove it, and use .netrc or a git credential helper"
