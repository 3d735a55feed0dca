package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/lock/export"
	"github.com/lockstep-build/lockstep/internal/lock/offline"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var listHelp = help{
	short: "Print what the builds fetch, as a table, JSON or an SBOM",
	long: `List prints the source and the patches of each package, with the commits and
hashes of the lock. The formats cyclonedx and spdx give a software bill of
materials.`,
	example: `
  lockstep list
  lockstep list --format cyclonedx`,
	network: "never",
	page:    "exports.md#list",
}

func listCommand(o *options) *cobra.Command {
	var format *choice
	command := listHelp.command("list [KEY...]")
	command.RunE = o.reading(func(r *run) error {
		_, packages, err := r.loadPackages()
		if err != nil {
			return err
		}
		r.concludeOnTerminal("Listed %s. %s looks for newer releases.", countPackages(len(packages)), o.quoted("outdated"))
		return r.printInventory(format.value, packages)
	})
	format = addFormat(command, "table", "json", "cyclonedx", "spdx")
	return command
}

// printInventory prints the packages in one of the formats of "list". An SBOM is named after the project.
func (r *run) printInventory(format string, packages []*plan.Package) error {
	w := r.stdout()
	name := filepath.Base(string(r.project.Disk))
	switch format {
	case "json":
		return printJSON(w, map[string]any{"packages": treesJSON(packages)})
	case "cyclonedx":
		return printJSON(w, export.CycloneDX(name, packages))
	case "spdx":
		created := time.Now()
		if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
			seconds, err := strconv.ParseInt(epoch, 10, 64)
			if err != nil {
				return fmt.Errorf("SOURCE_DATE_EPOCH is %q; set it to a number of seconds", epoch)
			}
			created = time.Unix(seconds, 0)
		}
		return printJSON(w, export.SPDX(name, packages, created))
	}
	return r.printTable(w, treesTable(treesJSON(packages)))
}

// treeJSON fixes the output of --json, and is also a row of the table.
type treeJSON struct {
	Name     string     `json:"name"`
	Platform string     `json:"platform,omitempty"`
	Version  string     `json:"version"`
	Source   sourceJSON `json:"source"`
	Patches  []string   `json:"patches"`
	Cache    string     `json:"cache,omitempty"`
	Dev      bool       `json:"dev,omitempty"`
	// Registry is there for a package with registry=.
	Registry *registryJSON `json:"registry,omitempty"`
}

// registryJSON is the module that Bazel takes. Until the package is locked, only its name is known.
type registryJSON struct {
	Module  string `json:"module"`
	Version string `json:"version,omitempty"`
	URL     string `json:"url,omitempty"`
}

func newRegistryJSON(registry *plan.Registry) *registryJSON {
	switch {
	case registry == nil:
		return nil
	case registry.Locked == nil:
		return &registryJSON{Module: registry.Module}
	}
	return &registryJSON{Module: registry.Module, Version: registry.Locked.Version, URL: registry.Locked.URL}
}

func treesJSON(packages []*plan.Package) []treeJSON {
	rows := []treeJSON{}
	for _, tree := range plan.TreesOf(packages) {
		row := treeJSON{
			Name:     tree.Package.Name,
			Platform: tree.PlatformName(),
			Version:  tree.Package.Revision(),
			Patches:  []string{},
			Source:   sourceJSON{Type: tree.Source.Type, URL: tree.Source.URL},
			Cache:    filepath.ToSlash(offline.CPMUtilCacheDir(project.CPMUtilCache, tree)),
			Dev:      tree.Package.Settings.Dev,
			Registry: newRegistryJSON(tree.Package.Registry),
		}
		if tree.Git != nil {
			row.Source.Ref = cmp.Or(tree.Git.Commit, tree.Git.Ref)
		} else {
			row.Source.Hash = tree.Archive.Hash.String()
		}
		for _, patch := range tree.Patches {
			row.Patches = append(row.Patches, patch.Path)
		}
		rows = append(rows, row)
	}
	return rows
}

func treesTable(rows []treeJSON) *message.Table {
	table := &message.Table{Headings: []string{"NAME", "VERSION", "PATCHES", "CACHE", "SOURCE"}, Narrow: 4}
	for _, row := range rows {
		if row.Platform != "" {
			row.Name += " (" + row.Platform + ")"
		}
		source := strings.TrimSuffix(row.Source.URL+" at "+row.Source.Ref, " at ")
		if module := row.Registry; module != nil {
			source += " (Bazel: " + strings.TrimSuffix(module.Module+"@"+module.Version, "@") + ")"
		}
		addRow(table, row.Name, row.Version, strconv.Itoa(len(row.Patches)), row.Cache, source)
	}
	return table
}
