package importer

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// packageDirectives returns an entry's lockstep_package directives, less what the project has set already.
func (im *importer) packageDirectives(e *entry) []starlark.Directive {
	given := im.Settings.Packages[e.key]
	var words []string
	addIf := func(applies bool, name, value string) {
		if applies && value != "" {
			words = append(words, name+"="+settings.Quote(value))
		}
	}
	if e.module != nil {
		addIf(e.keepsRegistry() && given.Registry == "", "registry", e.module.Module)
		addIf(!e.keepsRegistry() && given.Module == "", "module", e.module.Module)
	}
	addIf(e.repo != strings.ToLower(e.key) && given.Name == "", "name", e.repo)
	addIf(im.bazel.isDev(e) && !given.DevGiven, "dev", "true")
	if given.BuildFile == "" {
		addIf(true, "build_file", im.buildFile(e))
	}
	addIf(im.Apply && e.bazelMove.needsMacro() && !given.Macro, "macro", "true")
	// An entry that CMake uses already may have answered find_package all along.
	if isInUse := e.source.Manifest && len(im.cmake.named["lockstep_add"]) > 0; e.cmakeMove != nil && !isInUse {
		addIf(given.AnswerFind == "", "answer_find", string(e.cmakeMove.answers))
	}
	addIf(given.FindArgs == "", "find_args", e.findArgs())

	var directives []starlark.Directive
	if len(words) > 0 {
		directives = append(directives, settings.NewDirective("package", e.key, strings.Join(words, " ")))
	}
	for _, option := range e.build.Options {
		if !im.format.holdsOptions {
			directives = append(directives, settings.NewDirective("package", e.key, "option="+settings.Quote(option)))
		}
	}
	return directives
}

// mirrorDirectives returns those that keep all the URLs of an entry's archive, in their order.
func (im *importer) mirrorDirectives(e *entry) []starlark.Directive {
	origin := urlOf(&e.source)
	hasMirrors := !slices.Equal(im.Settings.Mirrors.Apply(origin), []string{origin})
	var directives []starlark.Directive
	for _, p := range e.replaces {
		if hasMirrors || p.Source != pins.Archive || len(p.URLs) < 2 || !slices.Contains(p.URLs, origin) {
			continue
		}
		for _, url := range p.URLs {
			isPlain := partial.Known(url) && forge.SecretIn(url) == "" && !strings.ContainsFunc(url, isSpecial)
			directive := settings.NewDirective("mirror", origin+"="+url)
			if isPlain && !strings.Contains(origin, "=") && !slices.Contains(directives, directive) {
				directives = append(directives, directive)
			}
		}
	}
	return directives
}

// buildFile returns the label of an entry's BUILD file, or "". It stages the file if the pin has only its text.
func (im *importer) buildFile(e *entry) string {
	i := slices.IndexFunc(e.replaces, func(p pins.Pin) bool { return p.BuildFile+p.BuildFileContent != "" })
	if i < 0 {
		return ""
	}
	p := &e.replaces[i]
	switch {
	case !hasPlainBuildFile(p):
		e.lose(p, "its BUILD file cannot be evaluated; name one with build_file=")
		return ""
	case p.BuildFile != "" && !strings.Contains(p.BuildFile, "//"):
		return workspace.Label(".", strings.TrimPrefix(p.BuildFile, ":"))
	case p.BuildFile != "":
		return p.BuildFile
	}
	file := path.Join("third_party", e.repo+".BUILD")
	im.files = append(im.files, output.File{Path: file, Content: []byte(strings.Trim(p.BuildFileContent, "\n") + "\n")})
	return cmp.Or(im.Workspace.LabelOf(file), workspace.Label(".", file))
}

func hasPlainBuildFile(p *pins.Pin) bool {
	return partial.Known(p.BuildFile, p.BuildFileContent) && !strings.ContainsFunc(p.BuildFile, unicode.IsControl)
}

// withDirectives returns the root BUILD file with directives at its end, or no file if there is no directive.
func (im *importer) withDirectives(directives []starlark.Directive) []output.File {
	if len(directives) == 0 {
		return nil
	}
	name := cmp.Or(im.Workspace.BuildFile("."), "BUILD.bazel")
	old, _ := input.Read(im.Disk, name, input.MaxWritten) // project.Open has reported any fault but absence.
	return []output.File{{Path: name, Content: old.Encoding.Encode(settings.AppendDirectives(old.Text, directives))}}
}
