package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

// A module is what a registry says of one.
type module struct {
	name string
	// repositories are the URLs that its metadata.json allows sources from.
	repositories []string
	// versions are in the registry's order, with the newest last.
	versions []version
	// buildsCC reports that one of the registry's files for it has a sign of C or C++.
	buildsCC bool
}

// A version is one of a module's, with what its source.json names.
type version struct {
	name   string
	source upstream.Origin
}

// signOfCC matches in a MODULE.bazel, a BUILD file or a patch.
var signOfCC = regexp.MustCompile(`"rules_cc"|\bcc_library\(`)

func readModule(registry fs.FS, name string) (*module, error) {
	dir := path.Join("modules", name)
	var metadata struct{ Repository, Versions []string }
	if err := readJSON(registry, path.Join(dir, "metadata.json"), &metadata); err != nil {
		return nil, err
	}
	m := &module{name: name}
	for _, repository := range metadata.Repository {
		m.repositories = append(m.repositories, strings.Replace(repository, "github:", "https://github.com/", 1))
	}
	for _, name := range metadata.Versions {
		var source struct{ URL, Remote, Commit, Tag string }
		if err := readJSON(registry, path.Join(dir, name, "source.json"), &source); err != nil {
			return nil, err
		}
		origin := upstream.OfArchive(source.URL)
		if source.Remote != "" {
			origin = upstream.OfRemote(source.Remote)
			origin.Revision = upstream.ParseRef(cmp.Or(source.Commit, source.Tag))
		}
		m.versions = append(m.versions, version{name: name, source: origin})
	}
	err := fs.WalkDir(registry, dir, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || m.buildsCC || !entry.Type().IsRegular() {
			return err
		}
		text, err := fs.ReadFile(registry, file)
		m.buildsCC = signOfCC.Match(text)
		return err
	})
	return m, err
}

func readJSON(registry fs.FS, file string, value any) error {
	text, err := fs.ReadFile(registry, file)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, value); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return nil
}
