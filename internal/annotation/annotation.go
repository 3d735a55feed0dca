// Package annotation words diagnostics as GitHub Actions workflow commands,
// which show beside the lines of a pull request.
package annotation

import (
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
)

// Notice is the severity below a warning, which only annotations have.
const Notice resolver.Severity = "notice"

var (
	messageEscaper  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscaper = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// Format returns one line. dir is the project's folder in the repository.
func Format(d resolver.Diagnostic, dir string) string {
	var properties []string
	if d.Pos.File != "" {
		properties = append(properties, "file="+propertyEscaper.Replace(strings.TrimPrefix(dir+"/", "./")+d.Pos.File))
	}
	if d.Pos.Line > 0 {
		properties = append(properties, "line="+strconv.Itoa(d.Pos.Line))
	}
	if d.Package != "" {
		properties = append(properties, "title="+propertyEscaper.Replace(d.Package))
	}
	command := strings.TrimSpace(string(d.Severity) + " " + strings.Join(properties, ","))
	return "::" + command + "::" + messageEscaper.Replace(d.Message)
}
