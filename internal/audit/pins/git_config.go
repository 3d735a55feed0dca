package pins

import (
	"path"
	"regexp"
	"strings"
)

// These follow the syntax in git-config(1).
var (
	header = regexp.MustCompile(`^\[([\w.-]+)(?:[ \t]+"((?:[^"\\]|\\.)*)")?\]`)
	key    = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9-]*)[ \t]*(?:=|$)`)
)

// sections returns the submodules that a .gitmodules lists, and the lines that git would refuse.
func sections(text string) (found []gitSubmodule, faults []int) {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	if len(lines) == 1 && strings.Contains(strings.TrimSpace(text), "\r") {
		return nil, []int{1} // the lines end in a lone CR
	}
	byName, current := map[string]int{}, -1
	for i := 0; i < len(lines); i++ {
		line := strings.TrimLeft(lines[i], " \t\r")
		if match := header.FindStringSubmatch(line); match != nil {
			line, current = strings.TrimLeft(line[len(match[0]):], " \t\r"), -1
			if kind, dotted, _ := strings.Cut(strings.ToLower(match[1]), "."); kind == "submodule" {
				// A second section of one name adds to the first.
				name := dotted + match[2]
				if _, seen := byName[name]; !seen {
					byName[name], found = len(found), append(found, gitSubmodule{Line: i + 1})
				}
				current = byName[name]
			}
		}
		if line == "" || line[0] == '#' || line[0] == ';' {
			continue
		}
		match := key.FindStringSubmatch(line)
		if match == nil {
			faults = append(faults, i+1)
			continue
		}
		lines[i] = line[len(match[0]):]
		text, more, sound := value(lines[i:])
		switch i += more; {
		case !sound:
			faults = append(faults, i+1)
		case current >= 0 && strings.EqualFold(match[1], "path"):
			found[current].Path = path.Clean(text)
		case current >= 0 && strings.EqualFold(match[1], "url"):
			found[current].URL = text
		}
	}
	return found, faults
}

// value reads what follows an "=", and returns how many more lines it goes on for.
func value(lines []string) (text string, more int, sound bool) {
	var out []byte
	quoted, end := false, 0 // end leaves out the spaces that trail
	for line := lines[0]; line != ""; {
		c := line[0]
		line = line[1:]
		switch {
		case c == '\\' && line == "":
			if more+1 < len(lines) {
				more++
				line = lines[more]
			}
		case c == '\\':
			i := strings.IndexByte(`"\ntb`, line[0])
			if i < 0 {
				return "", more, false
			}
			out, line = append(out, "\"\\\n\t\b"[i]), line[1:]
			end = len(out)
		case c == '"':
			quoted, end = !quoted, len(out)
		case !quoted && (c == '#' || c == ';'):
			line = ""
		case !quoted && (c == ' ' || c == '\t' || c == '\r'):
			if len(out) > 0 {
				out = append(out, c)
			}
		default:
			out = append(out, c)
			end = len(out)
		}
	}
	return string(out[:end]), more, !quoted
}
