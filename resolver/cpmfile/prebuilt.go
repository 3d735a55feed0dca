package cpmfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// readPrebuilt fills in a package from an entry whose "ci" is true.
func (d dialect) readPrebuilt(x *expander, e entry.Entry, p *resolver.Package) {
	for _, key := range []string{"repo", "version"} {
		if field := e.Field(key); field.IsBlank() {
			e.Errorf(field.Pos, `%q is missing, and a "ci" entry requires it; add it`, key)
		}
	}
	if len(e.Fields("patches")) > 0 {
		e.Warnf(e.Pos(), `a "ci" entry is never patched; remove "patches"`)
	}
	repo := e.Field("repo")
	name := cmp.Or(e.Text("name"), e.Key())
	p.Version = e.Text("version")
	p.MinVersion = e.Text("min_version")
	p.Lookup.Download = d.download
	p.Source = resolver.Source{Type: resolver.Prebuilt, Pos: repo.Pos, SystemFallback: d.systemFallback}
	if d.includesCMake {
		file := e.Field("cmake_filename")
		file.Text = cmp.Or(file.Text, name) + ".cmake"
		p.Source.Include = e.PathInside("cmake_filename", file)
	}

	hashHost := textIf(d.hashFromGitHost, e.Text("git_host"))
	for _, platform := range d.enabledPlatforms(e) {
		asset := fmt.Sprintf("/releases/download/%s%s/%s-%s-%[2]s.%[5]s",
			d.releasePrefix, p.Version, name, platform, cmp.Or(e.Text("extension"), "tar.zst"))
		url := repositoryURL("", repo.Text) + asset
		hashURL := repositoryURL(hashHost, repo.Text) + asset + ".sha512sum"
		if !x.allows(e, "ci", len(url)+len(hashURL)) {
			return
		}
		os, cpu := splitPlatform(platform)
		p.Source.Platforms = append(p.Source.Platforms, resolver.Platform{
			Name:     platform,
			OS:       os,
			CPU:      cpu,
			URL:      url,
			HashURL:  hashURL,
			CacheKey: strings.NewReplacer("{platform}", platform, "{version}", p.Version).Replace(d.platformKey),
		})
	}
}

// enabledPlatforms returns the dialect's platforms that an entry does not disable, sorted.
// It warns of a disabled platform that looks misspelt.
func (d dialect) enabledPlatforms(e entry.Entry) []string {
	enabled := slices.Sorted(slices.Values(d.platforms))
	known := message.NewVocabulary(d.platforms...)
	for _, disabled := range e.Fields("disabled_platforms") {
		if known.Has(disabled.Text) {
			enabled = slices.DeleteFunc(enabled, func(name string) bool { return name == disabled.Text })
		} else if hint := known.DidYouMean(disabled.Text); hint != "" {
			e.Warnf(disabled.Pos, "%s has no platform %q to disable%s", d.name, disabled.Text, hint)
		}
	}
	return enabled
}

// splitPlatform returns the system and processor that a platform's name stands for.
func splitPlatform(platform string) (os, cpu string) {
	os, cpu, _ = strings.Cut(platform, "-")
	switch {
	case cpu == "amd64" || platform == "linux":
		return os, "x86_64"
	case cpu == "arm64":
		return os, "aarch64"
	case cpu == "universal":
		return os, ""
	}
	return os, cpu
}
