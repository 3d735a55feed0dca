package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/audit/graph"
	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

var graphHelp = help{
	short: "Show what each package asks for in its own files",
	long: `Graph fetches each package, and reads the pins in its own Bazel and CMake files.
It shows whose pin wins, and reports cycles and upstreams that are asked for at
two versions. Neither is a failure.`,
	example: `
  lockstep graph
  lockstep graph --format mermaid`,
	network: "for what is not in the cache, or is not pinned",
	page:    "exports.md#graph",
}

func graphCommand(o *options) *cobra.Command {
	command := graphHelp.command("graph")
	format := addFormat(command, "tree", "dot", "mermaid", "json")
	command.RunE = o.reading(func(r *run) error {
		loaded, err := r.load()
		if err != nil {
			return err
		}
		var g *graph.Graph
		err = r.withFetcher(func(fetcher *fetch.Fetcher) error {
			g = graph.New(graph.Read(r.ctx, loaded, fetcher, r.diagnostics))
			return r.ctx.Err()
		})
		if err != nil {
			return err
		}
		return printGraph(r, g, format.value)
	})
	return command
}

// printGraph prints a graph with its findings. Those follow a tree, and go to
// standard error for the other formats, which programs read.
func printGraph(r *run, g *graph.Graph, format string) error {
	r.concludeOnTerminal("Found %s. To pin what a package asks for, run %s.",
		message.Count(len(g.Findings()), "conflict or cycle", "conflicts or cycles"), r.quoted("add"))
	text := g.Tree()
	for _, line := range g.Findings() {
		if format == "tree" {
			text += line + "\n"
		} else {
			r.say("%s", line)
		}
	}
	switch format {
	case "json":
		return printJSON(r.stdout(), g)
	case "dot":
		text = g.DOT()
	case "mermaid":
		text = g.Mermaid()
	}
	_, err := io.WriteString(r.stdout(), text)
	return err
}
