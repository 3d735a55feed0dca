package main

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/resolver"
)

func resolveCommand(o *options) *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "resolve",
		Short: "Print the packages that the manifests describe",
		RunE: o.reading(func(r *run) error {
			loaded, err := r.project.Load(project.LoadOptions{Planning: project.NoPlan}, r.diagnostics)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(r.stdout(), map[string]any{"packages": packagesJSON(loaded.Packages)})
			}
			return printPackages(r.stdout(), loaded.Packages)
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func printPackages(w io.Writer, packages []resolver.Package) error {
	table := newTable(w, "NAME\tVERSION\tPATCHES\tSOURCE")
	for _, p := range packages {
		source := cmp.Or(p.Source.URL, "none")
		switch p.Source.Type {
		case resolver.Git:
			source += " at " + p.Source.Ref
		case resolver.Prebuilt:
			source = fmt.Sprintf("prebuilt for %d platforms", len(p.Source.Platforms))
		}
		printRow(table, p.Name, p.Version, strconv.Itoa(len(p.Patches)), source)
	}
	return table.Flush()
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
