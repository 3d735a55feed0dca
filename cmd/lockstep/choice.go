package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	// value is one of the words, or "" while a flag with no default is not given.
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

// addChoice adds c as a flag, and lets the shell complete its words.
func addChoice(command *cobra.Command, name, usage string, c *choice) {
	command.Flags().Var(c, name, usage)
	completeWith(command, name, c.words)
}

// addFormat adds --format. The first of the formats is the default, and "json" also gets --json.
func addFormat(command *cobra.Command, formats ...string) *choice {
	format := &choice{formats[0], formats}
	addChoice(command, "format", "the format of the output", format)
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
