package settings

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// DownloadMirrorVariable is the environment variable for --download-mirror.
const DownloadMirrorVariable = "LOCKSTEP_DOWNLOAD_MIRROR"

// DownloadMirrors redirect only lockstep's own downloads, and may hold logins.
// They are no part of [Settings], so that no plan, and thus no written file, can depend on them.
type DownloadMirrors struct{ mirrors Mirrors }

// ParseDownloadMirrors reads the FROM=TO values of the flags and of the variable.
// The variable's apply only to the URLs that no flag matches.
func ParseDownloadMirrors(flags, variable []string) (DownloadMirrors, error) {
	fromFlags, err := parseDownloadMirrors(flags)
	if err != nil {
		return DownloadMirrors{}, fmt.Errorf("--download-mirror: %w", err)
	}
	fromVariable, err := parseDownloadMirrors(variable)
	if err != nil {
		return DownloadMirrors{}, fmt.Errorf("%s: %w", DownloadMirrorVariable, err)
	}
	kept := slices.DeleteFunc(fromVariable, func(m Mirror) bool { return fromFlags.match(m.From) })
	return DownloadMirrors{append(kept, fromFlags...)}, nil
}

func parseDownloadMirrors(values []string) (Mirrors, error) {
	var s Settings
	for _, value := range values {
		if err := s.set("mirror", value, resolver.Position{}); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(s.Mirrors, func(m Mirror) bool { return hasBrokenLogin(m.To) }) {
		return nil, errors.New(`a login has a character such as "/", "?", "#", "%" or a space, or follows no scheme; ` +
			"write it like https://user:pass%2Fword@host")
	}
	return s.Mirrors, nil
}

// hasBrokenLogin reports whether a URL has a login that git or Go would misread, and might send to another host.
func hasBrokenLogin(text string) bool {
	if login, _, found := strings.Cut(text, "@"); found && !strings.Contains(text, "://") {
		return strings.Contains(login, ":")
	}
	_, err := url.Parse(text)
	isUnreadable := err != nil && forge.SecretIn(text) != ""
	return isUnreadable || forge.HasMisplacedLogin(text)
}

// Match reports whether a URL has a download mirror.
func (d DownloadMirrors) Match(url string) bool { return d.mirrors.match(url) }

// Redirect returns the URLs to try for origin, for which the project's mirrors give urls.
// The download mirrors of origin take the place of those. If it has none, each of urls is redirected.
func (d DownloadMirrors) Redirect(origin string, urls []string) []string {
	if d.Match(origin) {
		return d.mirrors.Apply(origin)
	}
	var redirected []string
	for _, url := range urls {
		for _, candidate := range d.mirrors.Apply(url) {
			if !slices.Contains(redirected, candidate) {
				redirected = append(redirected, candidate)
			}
		}
	}
	return redirected
}
