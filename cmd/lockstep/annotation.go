package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
)

// This file words diagnostics as GitHub Actions workflow commands, which show
// beside the lines of a pull request.

// annotate prints diagnostics as annotations, if the command has --format github.
func (r *run) annotate(diagnostics ...resolver.Diagnostic) {
	if format := r.cmd.Flags().Lookup("format"); format == nil || format.Value.String() != "github" {
		return
	}
	// GitHub Actions wants paths from the repository's root.
	base := os.Getenv("GITHUB_WORKSPACE")
	if base == "" {
		base, _ = os.Getwd() // Without it, paths are from the project's root.
	}
	dir, err := filepath.Rel(base, string(r.project.Disk))
	if err != nil || !filepath.IsLocal(dir) {
		dir = "."
	}
	for _, d := range diagnostics {
		fmt.Fprintln(r.cmd.OutOrStdout(), formatAnnotation(d, filepath.ToSlash(dir)))
	}
}

// escapeAnnotation keeps text on one line, and from acting on the log.
func escapeAnnotation(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r == '%' || r == '\r' || r == '\n' {
			fmt.Fprintf(&out, "%%%02X", r)
		} else {
			out.WriteString(message.Printable(string(r)))
		}
	}
	return out.String()
}

// escapeProperty also escapes the characters that would end a property's value.
func escapeProperty(text string) string {
	return strings.NewReplacer(":", "%3A", ",", "%2C").Replace(escapeAnnotation(text))
}

// formatAnnotation returns one line. dir is the project's folder in the repository.
func formatAnnotation(d resolver.Diagnostic, dir string) string {
	var properties []string
	if d.Pos.File != "" {
		properties = append(properties, "file="+escapeProperty(strings.TrimPrefix(dir+"/", "./")+d.Pos.File))
	}
	if d.Pos.Line > 0 {
		properties = append(properties, "line="+strconv.Itoa(d.Pos.Line))
	}
	if d.Package != "" {
		properties = append(properties, "title="+escapeProperty(d.Package))
	}
	command := strings.TrimSpace(string(d.Severity) + " " + strings.Join(properties, ","))
	return "::" + command + "::" + escapeAnnotation(d.Message)
}
