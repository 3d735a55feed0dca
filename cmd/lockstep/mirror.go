package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// prepareDownloads returns the mirrors for lockstep's own downloads. It also
// tells the console of each login that a server or git may be given, and so may repeat.
func (r *run) prepareDownloads() (settings.DownloadMirrors, error) {
	fromVariable := strings.Fields(os.Getenv(settings.DownloadMirrorVariable))
	for _, mirror := range fromVariable {
		r.console.secrets.LearnURL(mirror)
	}
	learnProxies(r.console.secrets)
	for _, password := range store.NetrcPasswords() {
		r.console.secrets.LearnPassword(password)
	}
	return settings.ParseDownloadMirrors(r.downloadMirrors, fromVariable)
}

// warnOfMirrorFlags warns if the generated files on disk are right only with the --mirror flags.
func (r *run) warnOfMirrorFlags() {
	isMirror := func(flag settings.Flag) bool { return flag.Name == "mirror" }
	var directives []string
	for _, flag := range r.flags {
		if isMirror(flag) {
			directives = append(directives, fmt.Sprintf("\n    # gazelle:%smirror %s", settings.Prefix, flag.Value))
		}
	}
	if directives == nil || r.isGenerated(slices.DeleteFunc(slices.Clone(r.flags), isMirror)) || !r.isGenerated(r.flags) {
		return
	}
	r.diagnostics.Warnf(resolver.Position{}, "",
		"--mirror has gone into the generated files, so `check` fails without it.\n"+
			"  To redirect only lockstep's own downloads, run this again with --download-mirror or %s instead.\n"+
			"  To keep it for both builds, add this to the root BUILD file:%s",
		settings.DownloadMirrorVariable, strings.Join(directives, ""))
}

// isGenerated reports whether "generate" with some flags would succeed, and change nothing.
func (r *run) isGenerated(flags []settings.Flag) bool {
	loaded, err := r.loadQuietly(flags)
	if err != nil {
		return false
	}
	changes, err := loaded.Changes(new(resolver.Diagnostics))
	return err == nil && len(changes) == 0
}
