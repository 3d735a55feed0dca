package main

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
)

var resolveHelp = help{
	short: "Print the packages that the manifests describe",
	long: `Resolve prints each package as the manifest's own tool would read it, with the
placeholders filled in and the overrides applied. Use it to see whether lockstep
understands your manifests. "lockstep list" also applies the lock.`,
	example: `
  lockstep resolve
  lockstep resolve --json --manifest cmake/versions.json`,
	network: "never",
	page:    "commands.md#resolve---json",
}

func resolveCommand(o *options) *cobra.Command {
	var asJSON bool
	command := resolveHelp.command("resolve")
	command.RunE = o.reading(func(r *run) error {
		loaded, err := r.project.Load(project.LoadOptions{Planning: project.NoPlan}, r.diagnostics)
		if err != nil {
			return err
		}
		r.concludeOnTerminal("The manifests describe %s. %s writes their rules.",
			countPackages(len(loaded.Packages)), o.quoted("generate"))
		if asJSON {
			return printJSON(r.stdout(), map[string]any{"packages": packagesJSON(loaded.Packages)})
		}
		return r.printTable(r.stdout(), packagesTable(loaded.Packages))
	})
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func packagesTable(packages []resolver.Package) *message.Table {
	table := &message.Table{Headings: []string{"NAME", "VERSION", "PATCHES", "SOURCE"}, Narrow: 3}
	for _, p := range packages {
		source := cmp.Or(p.Source.URL, "none")
		switch p.Source.Type {
		case resolver.Git:
			source += " at " + p.Source.Ref
		case resolver.Prebuilt:
			source = fmt.Sprintf("prebuilt for %d platforms", len(p.Source.Platforms))
		}
		addRow(table, p.Name, p.Version, strconv.Itoa(len(p.Patches)), source)
	}
	return table
}

// These types fix the output of --json, whatever becomes of the model.
type (
	packageJSON struct {
		Name           string      `json:"name"`
		CMakeName      string      `json:"cmake_name"`
		Version        string      `json:"version,omitempty"`
		MinVersion     string      `json:"min_version,omitempty"`
		Source         *sourceJSON `json:"source,omitempty"`
		Patches        []patchJSON `json:"patches"`
		SourceSubdir   string      `json:"source_subdir,omitempty"`
		Options        []string    `json:"options"`
		FindArgs       []string    `json:"find_args,omitempty"`
		ExcludeFromAll bool        `json:"exclude_from_all"`
		AlwaysDownload bool        `json:"always_download"`
	}
	sourceJSON struct {
		Type      resolver.SourceType   `json:"type,omitempty"`
		URL       string                `json:"url,omitempty"`
		Hash      string                `json:"hash,omitempty"`
		HashURL   string                `json:"hash_url,omitempty"`
		Ref       string                `json:"ref,omitempty"`
		Shallow   *bool                 `json:"shallow,omitempty"`
		Platforms map[string]sourceJSON `json:"platforms,omitzero"`
		Fallback  *sourceJSON           `json:"fallback,omitempty"`
	}
	patchJSON struct {
		File     string `json:"file,omitempty"`
		Inline   bool   `json:"inline,omitempty"`
		Required bool   `json:"required"`
	}
)

func packagesJSON(packages []resolver.Package) []packageJSON {
	out := make([]packageJSON, len(packages))
	for i, p := range packages {
		out[i] = packageJSON{
			Name:           p.Name,
			CMakeName:      p.CMakeName,
			Version:        p.Version,
			MinVersion:     p.MinVersion,
			Source:         newSourceJSON(&p.Source),
			Patches:        []patchJSON{},
			SourceSubdir:   p.SourceSubdir,
			Options:        append([]string{}, p.Options...),
			FindArgs:       p.FindArgs,
			ExcludeFromAll: p.ExcludeFromAll,
			AlwaysDownload: p.Lookup.AlwaysDownload(),
		}
		for _, patch := range p.Patches {
			out[i].Patches = append(out[i].Patches, patchJSON{
				File:     patch.File,
				Inline:   patch.File == "",
				Required: patch.Required,
			})
		}
	}
	return out
}

// newSourceJSON returns nil if there is no source.
func newSourceJSON(s *resolver.Source) *sourceJSON {
	if s == nil || s.Type == "" {
		return nil
	}
	out := &sourceJSON{
		Type:     s.Type,
		URL:      s.URL,
		Hash:     s.Hash.String(),
		HashURL:  s.HashURL,
		Ref:      s.Ref,
		Fallback: newSourceJSON(s.Fallback),
	}
	if s.Type == resolver.Git {
		out.Shallow = &s.Shallow
	}
	if s.Type == resolver.Prebuilt {
		out.Platforms = map[string]sourceJSON{}
	}
	for _, platform := range s.Platforms {
		out.Platforms[platform.Name] = sourceJSON{URL: platform.URL, HashURL: platform.HashURL}
	}
	return out
}
