package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/resolver"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	value string
	words []string
}

func (c *choice) Set(value string) error {
	if !slices.Contains(c.words, value) {
		return fmt.Errorf("use one of %s", strings.Join(c.words, ", "))
	}
	c.value = value
	return nil
}
func (c *choice) String() string      { return c.value }
func (c *choice) Type() string        { return strings.Join(c.words, "|") }
func (c *choice) is(word string) bool { return c.value == word }

func addChoice(command *cobra.Command, name, usage string, c *choice) *choice {
	command.Flags().Var(c, name, usage)
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.words, cobra.ShellCompDirectiveNoFileComp)))
	return c
}

// addFormat adds --format. The first of the formats is the default, and "json" also gets --json.
func addFormat(command *cobra.Command, formats ...string) *choice {
	format := addChoice(command, "format", "the format of the output", &choice{formats[0], formats})
	if slices.Contains(formats, "json") {
		command.Flags().BoolFunc("json", "the same as --format json", func(value string) error {
			on, err := strconv.ParseBool(value)
			if on {
				format.value = "json"
			}
			return err
		})
	}
	return format
}

// annotate prints diagnostics for GitHub Actions, which wants paths from the repository's root.
func annotate(cmd *cobra.Command, p *project.Project, lists ...resolver.Diagnostics) {
	base := os.Getenv("GITHUB_WORKSPACE")
	if base == "" {
		base, _ = os.Getwd() // without it, paths are from the project's root
	}
	dir, err := filepath.Rel(base, string(p.Disk))
	if err != nil || !filepath.IsLocal(dir) {
		dir = "."
	}
	for _, d := range slices.Concat(lists...) {
		fmt.Fprintln(cmd.OutOrStdout(), formatAnnotation(d, filepath.ToSlash(dir)))
	}
}
