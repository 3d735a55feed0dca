// Package annotation words diagnostics as GitHub Actions workflow commands,
// which show beside the lines of a pull request.
package annotation

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/printable"
	"github.com/lockstep-build/lockstep/resolver"
)

// Notice is the severity below a warning, which only annotations have.
const Notice resolver.Severity = "notice"

// escape keeps text on one line, and from acting on the log.
func escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r == '%' || r == '\r' || r == '\n' {
			fmt.Fprintf(&out, "%%%02X", r)
		} else {
			out.WriteString(printable.Line(string(r)))
		}
	}
	return out.String()
}

func escapeProperty(text string) string {
	return strings.NewReplacer(":", "%3A", ",", "%2C").Replace(escape(text))
}

// Format returns one line. dir is the project's folder in the repository.
func Format(d resolver.Diagnostic, dir string) string {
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
	return "::" + command + "::" + escape(d.Message)
}
