package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
)

// explain says what to do with an entry's old declarations, and what they have that it lacks.
func (im *importer) explain(e *entry) {
	call := "lockstep_add(" + e.key + ")"
	if e.build.DownloadOnly {
		call = "lockstep_add(" + e.key + " DOWNLOAD_ONLY)"
	}
	for _, p := range e.replaces {
		step := fmt.Sprintf("delete the %s of %s", p.Form, nameOf(&p))
		if p.System == pins.CMake {
			step = fmt.Sprintf("replace the %s of %s with %s", p.Form, nameOf(&p), call)
		} else if p.Module != "" && p.Form != "bazel_dep" {
			step += ", and its bazel_dep"
		}
		im.Steps = append(im.Steps, p.Pos.String()+": "+step)
		im.noteLosses(e, &p)
	}
}

// noteLosses records each way in which an entry behaves otherwise than one of the pins that it replaces.
func (im *importer) noteLosses(e *entry, p *pins.Pin) {
	wasArchive := p.Source == pins.Archive
	isArchive := e.source.Source == pins.Archive
	loseIf := func(applies bool, text string) {
		if applies {
			im.lose(p, "%s", text)
		}
	}
	loseIf(len(p.Unread) > 0, "the manifest has no place for "+strings.Join(p.Unread, ", "))
	loseIf(wasArchive && len(p.URLs) > 1, "only one of its URLs is kept; a lockstep_mirror directive adds others")
	loseIf(p.Source == pins.Registry,
		"the registry's patches and BUILD files no longer apply; if upstream has no BUILD file, name one with build_file=")
	loseIf(p.Module != "",
		"it stops being a module, so the modules that it needs must be declared, and another module may bring a second copy")
	loseIf(p.System == pins.Bazel && p.Name != e.repo, "its repository is now @"+e.repo)
	loseIf(p.System == pins.Bazel && wasArchive && p.StripPrefix == "",
		"it has no strip_prefix; if the archive has a lone top folder, that is now stripped")
	loseIf(p.Source != pins.Registry && !wasArchive && isArchive,
		"it is now an archive, which has no submodules and no history")
	loseIf(p.NoSubmodules && !isArchive, "its submodules, if it has any, are now fetched")
	loseIf(p.Form == "ExternalProject_Add", "it was a build of its own, and lockstep_add makes it a sub-directory")
	loseIf(p.System == pins.CMake && !slices.Equal(p.Options, e.cmake.Options),
		"its options give way to another declaration's")
}
