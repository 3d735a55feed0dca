// Command moduletable prints the table of modules, from a checkout of the Bazel Central Registry:
//
//	go run ./tools/moduletable REGISTRY >modules.txt && mv modules.txt internal/project/upstream/
//
// A module that the current table has stays in it, so a line that is added by hand keeps its module there.
package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
)

const head = `# C and C++ modules of the Bazel Central Registry. tools/moduletable writes this file.
# A line has the name; the upstream, with any other places of its releases after commas; and
# the versions that are not upstream's release of that number ("*" for all that are not listed).
# Such a version is a snapshot, unless "=" gives upstream's name for it.
# A place that ends in a slash is a download site, and no git repository.
`

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: moduletable REGISTRY")
	}
	text, err := table(os.DirFS(os.Args[1]), upstream.NewRegistry(nil))
	if err != nil {
		log.Fatalf("%s: %v", os.Args[1], err)
	}
	fmt.Print(text)
}

// table returns the text of the table for a registry's files.
func table(registry fs.FS, current upstream.Registry) (string, error) {
	folders, err := fs.ReadDir(registry, "modules")
	if err != nil {
		return "", err
	}
	var text strings.Builder
	text.WriteString(head)
	for _, folder := range folders {
		m, err := readModule(registry, folder.Name())
		if err != nil {
			return "", err
		}
		before := current.Origin(m.name, "").Project
		isWanted := m.isLibrary() || before != ""
		if places := m.places(before); isWanted && len(places) > 0 {
			text.WriteString(row(m, places) + "\n")
		}
	}
	return text.String(), nil
}

func row(m *module, places []upstream.Origin) string {
	names := make([]string, len(places))
	for i, place := range places {
		names[i] = place.Project
		// The download site of a well-known project has the name of its repository.
		host, _, _ := strings.Cut(place.Project, "/")
		if !place.Repository && host != "github.com" {
			names[i] += upstream.SiteMark
		}
	}
	return strings.Join(append([]string{m.name, strings.Join(names, ",")}, m.oddVersions(places[0].Project)...), " ")
}
