package offline

import (
	"context"
	"errors"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// rapidsCMake is what a build on rapids-cmake downloads before its first package.
type rapidsCMake struct {
	// source is the commit that the lock names. It is zero if there is none, as for a project that holds a copy.
	source fetch.Source
	// cpm is the text of CPM.cmake, or nil.
	cpm []byte
}

// downloadScript is the file, from the folder of rapids-cmake's defaults, that downloads CPM.cmake.
const downloadScript = "detail/download.cmake"

// These find the version, the hash and the URL of CPM.cmake in downloadScript.
var (
	cpmVersion = regexp.MustCompile(`set\(CPM_DOWNLOAD_VERSION ([\w.-]+)\)`)
	cpmHash    = regexp.MustCompile(`set\(CPM_DOWNLOAD_(MD5|SHA256)_HASH ([0-9a-f]+)\)`)
	cpmURL     = regexp.MustCompile(`https?://[^\s"]+/CPM\.cmake\b[\s")]`)
)

// fetchRapidsCMake gets rapids-cmake and its CPM.cmake. Bazel needs neither, so it only warns of one that it lacks.
func fetchRapidsCMake(
	ctx context.Context, fetcher *fetch.Fetcher, loaded *project.Loaded, diagnostics *resolver.Diagnostics,
) (tool rapidsCMake) {
	named := loaded.Settings.RapidsCMake
	var script []byte
	var err error
	switch defaults := loaded.Manifests.Defaults; {
	case named.URL != "":
		if tool.source, script, err = checkOutRapidsCMake(ctx, fetcher, loaded.Lock.RapidsCMake); err != nil {
			diagnostics.Warnf(named.Pos, "", "with no network, CMake needs -DFETCHCONTENT_SOURCE_DIR_RAPIDS-CMAKE=FOLDER "+
				"and -DCPM_DOWNLOAD_LOCATION=FILE, since lockstep cannot get rapids-cmake: %v", err)
			return rapidsCMake{}
		}
	case len(defaults) > 0:
		script = input.Optional(loaded.Workspace.FS, path.Join(path.Dir(defaults[len(defaults)-1]), downloadScript))
	}
	if len(script) == 0 {
		return tool
	}
	if tool.cpm, err = fetchCPM(ctx, fetcher, string(script)); err != nil {
		diagnostics.Warnf(named.Pos, "", "with no network, CMake needs -DCPM_DOWNLOAD_LOCATION=FILE, "+
			"since lockstep cannot get the CPM.cmake that rapids-cmake downloads: %v", err)
	}
	return tool
}

// checkOutRapidsCMake returns the locked commit of rapids-cmake, and the text of its downloadScript.
func checkOutRapidsCMake(
	ctx context.Context, fetcher *fetch.Fetcher, locked *lockfile.Defaults,
) (fetch.Source, []byte, error) {
	commit, err := fetcher.Git.Get(ctx, store.GitRequest{
		Name:    "rapids-cmake",
		Origin:  locked.Source.URL,
		Remotes: fetcher.Mirrors.Apply(locked.Source.URL),
		Ref:     locked.Commit,
	})
	if err != nil {
		return fetch.Source{}, nil, err
	}
	source := fetch.Source{Modules: []store.Module{{Commit: commit}}}
	folder, err := source.Unpatched(ctx, fetcher.Cache.Temp())
	if err != nil {
		return fetch.Source{}, nil, err
	}
	defer folder.Remove()
	script := path.Join(path.Dir(lockfile.DefaultsManifest), downloadScript)
	return source, input.Optional(workspace.Disk(folder.Dir), script), nil
}

// fetchCPM returns the CPM.cmake that a downloadScript names, which must have the hash that is given there.
func fetchCPM(ctx context.Context, fetcher *fetch.Fetcher, script string) ([]byte, error) {
	version := cpmVersion.FindStringSubmatch(script)
	hash := cpmHash.FindStringSubmatch(script)
	url := cpmURL.FindString(script)
	if version == nil || hash == nil || url == "" {
		return nil, errors.New(downloadScript + " does not state its version, hash and URL")
	}
	url = strings.ReplaceAll(url[:len(url)-1], "${CPM_DOWNLOAD_VERSION}", version[1])
	file, err := fetcher.Files.Get(ctx, store.FileRequest{
		Name:   "CPM.cmake",
		Origin: url,
		URLs:   fetcher.Mirrors.Apply(url),
		Hash:   resolver.Hash{Algorithm: hash[1], Hex: hash[2]},
	})
	if err != nil {
		return nil, err
	}
	return os.ReadFile(file.Path)
}
