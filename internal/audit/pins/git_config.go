package pins

import (
	"path"
	"regexp"
	"strings"
)

// These follow the syntax in git-config(1).
var (
	configHeader = regexp.MustCompile(`^\[([\w.-]+)(?:[ \t]+"((?:[^"\\]|\\.)*)")?\]`)
	configKey    = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9-]*)[ \t]*(?:=|$)`)
)

// parseGitmodules returns the submodules that a .gitmodules lists, without their commits,
// and the numbers of the lines that git would refuse.
func parseGitmodules(text string) (found []gitSubmodule, badLines []int) {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	if len(lines) == 1 && strings.Contains(strings.TrimSpace(text), "\r") {
		return nil, []int{1} // the lines end in a lone CR
	}
	// These are indexes in found. current is -1 outside a submodule's section.
	byName := map[string]int{}
	current := -1
	for i := 0; i < len(lines); i++ {
		line := strings.TrimLeft(lines[i], " \t\r")
		if match := configHeader.FindStringSubmatch(line); match != nil {
			line = strings.TrimLeft(line[len(match[0]):], " \t\r") // a key may follow on the same line
			current = -1
			// The header is [submodule "name"] or, in the older syntax, [submodule.name].
			if section, dottedName, _ := strings.Cut(strings.ToLower(match[1]), "."); section == "submodule" {
				// A second section of one name adds to the first.
				name := dottedName + match[2]
				if _, seen := byName[name]; !seen {
					byName[name] = len(found)
					found = append(found, gitSubmodule{Line: i + 1})
				}
				current = byName[name]
			}
		}
		if line == "" || line[0] == '#' || line[0] == ';' {
			continue
		}
		match := configKey.FindStringSubmatch(line)
		if match == nil {
			badLines = append(badLines, i+1)
			continue
		}
		lines[i] = line[len(match[0]):]
		value, extraLines, valid := parseConfigValue(lines[i:])
		i += extraLines
		switch {
		case !valid:
			badLines = append(badLines, i+1)
		case current >= 0 && strings.EqualFold(match[1], "path"):
			found[current].Path = path.Clean(value)
		case current >= 0 && strings.EqualFold(match[1], "url"):
			found[current].URL = value
		}
	}
	return found, badLines
}

// parseConfigValue reads a value, of which lines[0] is the text after the "=".
// extraLines counts the further lines that it takes, through a backslash at a line's end.
func parseConfigValue(lines []string) (value string, extraLines int, valid bool) {
	var out []byte
	var end int // the length of out without its trailing spaces
	var quoted bool
	for line := lines[0]; line != ""; {
		c := line[0]
		line = line[1:]
		switch {
		case c == '\\' && line == "":
			if extraLines+1 < len(lines) {
				extraLines++
				line = lines[extraLines]
			}
		case c == '\\':
			escape := strings.IndexByte(`"\ntb`, line[0])
			if escape < 0 {
				return "", extraLines, false
			}
			line = line[1:]
			out = append(out, "\"\\\n\t\b"[escape])
			end = len(out)
		case c == '"':
			quoted = !quoted
			end = len(out)
		case quoted || strings.IndexByte("#; \t\r", c) < 0:
			out = append(out, c)
			end = len(out)
		case c == '#' || c == ';':
			line = ""
		case len(out) > 0: // white space, which counts only if more text follows
			out = append(out, c)
		}
	}
	return string(out[:end]), extraLines, !quoted
}
