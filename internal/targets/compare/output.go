package compare

import (
	"slices"
	"strconv"
	"strings"
)

// An output is what the preprocessor made of one unit. Its lines are parts of one string.
type output struct {
	unit *unit
	// inclusions are in the order in which the files were entered. The first is the source.
	inclusions []*inclusion
	// code holds the lines from outside the system's files. None is blank.
	code []line
	// systemCode is the text of the other lines, which is seldom read.
	systemCode string
	// definitions are the #define and #undef lines.
	definitions []line
}

// An inclusion is one reading of a file.
type inclusion struct {
	place
	// file is its path on the disk, or one of the names that compilers use for what is in no file.
	file string
	// parent has the #include, on the line numbered includedAt. It is nil for the source.
	parent     *inclusion
	includedAt int
}

// The compiler's own macros come from builtIn. Those of -D come from commandLine, as do the headers of -include.
const (
	builtIn     = "<built-in>"
	commandLine = "<command line>"
)

func (in *inclusion) isFile() bool { return in.file != builtIn && in.file != commandLine }

// within reports whether a test holds for the inclusion, or for one that leads to it.
func (in *inclusion) within(holds func(*inclusion) bool) bool {
	for ; in != nil; in = in.parent {
		if holds(in) {
			return true
		}
	}
	return false
}

// A line is one line of the output, or several if a raw string goes on past its end.
type line struct {
	text   string
	in     *inclusion
	number int
}

// An outputParser follows the line markers of the text that "-E -dD" prints.
type outputParser struct {
	output
	atlas   *atlas
	isClang bool
	system  strings.Builder
	// stack holds the files that are open. current is its last, or else builtIn or commandLine.
	stack   []*inclusion
	current *inclusion
	number  int
	pseudo  map[string]*inclusion
}

// parseOutput reads the preprocessor's output for a unit.
func parseOutput(text string, u *unit, a *atlas, isClang bool) *output {
	source := &inclusion{place: a.locate(u.path(u.file)), file: u.path(u.file)}
	p := outputParser{atlas: a, isClang: isClang, stack: []*inclusion{source}, current: source, number: 1}
	p.output = output{unit: u, inclusions: []*inclusion{source}}
	command := &inclusion{place: place{path: commandLine}, file: commandLine, parent: source}
	p.pseudo = map[string]*inclusion{
		builtIn:          {place: place{path: builtIn}, file: builtIn, parent: source},
		commandLine:      command,
		"<command-line>": command,
	}
	// Growing these would take longer than all the rest.
	definitions := strings.Count(text, "\n#define ") + strings.Count(text, "\n#undef ")
	p.definitions = make([]line, 0, definitions+1)
	p.system.Grow(len(text) / 2)
	for text != "" {
		text = p.readLine(text)
	}
	p.systemCode = p.system.String()
	return &p.output
}

// readLine stores the first line of a text, and returns the rest.
func (p *outputParser) readLine(text string) string {
	first, rest, _ := strings.Cut(text, "\n")
	if strings.HasPrefix(first, "# ") && p.readMarker(first) {
		return rest
	}
	next := line{text: first, in: p.current, number: p.number}
	isSystem := p.current.origin == fromSystem && p.current.parent != nil
	switch {
	case strings.TrimSpace(first) == "":
	case strings.HasPrefix(first, "#define ") || strings.HasPrefix(first, "#undef "):
		p.definitions = append(p.definitions, next)
	case isSystem:
		p.system.WriteString(first)
		p.system.WriteByte('\n')
	default:
		if strings.Contains(first, `R"`) {
			next.text = text[:lineLength(text)]
			rest = strings.TrimPrefix(text[len(next.text):], "\n")
			if !p.isClang { // which makes up for the string's lines with blank ones
				p.number += strings.Count(next.text, "\n")
			}
		}
		if len(p.code) == cap(p.code) {
			p.code = slices.Grow(p.code, max(len(p.code), 256)) // append alone grows a long slice by only a quarter
		}
		p.code = append(p.code, next)
	}
	p.number++
	return rest
}

// readMarker follows a line such as `# 12 "a.h" 1 3`, and reports false for any other. The flag 1 enters a file and
// 2 returns to one. With neither the name may come from #line, so it does not say whose the text is.
func (p *outputParser) readMarker(text string) bool {
	digits, quoted, _ := strings.Cut(text[len("# "):], " ")
	number, err := strconv.Atoi(digits)
	end := strings.LastIndexByte(quoted, '"')
	if err != nil || end < 1 || quoted[0] != '"' {
		return false
	}
	name := quoted[1:end]
	flags := quoted[end+1:]
	pseudo := p.pseudo[name]
	switch {
	case strings.HasPrefix(flags, " 1") && pseudo != nil:
		p.stack = append(p.stack, pseudo)
	case strings.HasPrefix(flags, " 1"):
		p.enter(name)
	case strings.HasPrefix(flags, " 2") && len(p.stack) > 1:
		p.stack = p.stack[:len(p.stack)-1]
	}
	p.current = p.stack[len(p.stack)-1]
	if pseudo != nil {
		p.current = pseudo
	}
	p.number = number
	return true
}

// enter opens the file that a marker names.
func (p *outputParser) enter(name string) {
	name = strings.Clone(name) // it outlives the output, which it would keep in memory
	if unquoted, err := strconv.Unquote(`"` + name + `"`); strings.Contains(name, `\`) && err == nil {
		name = unquoted
	}
	in := &inclusion{file: p.unit.path(name), parent: p.current, includedAt: p.number}
	if !in.parent.isFile() {
		in.parent = p.pseudo[commandLine] // Clang puts the headers of -include in builtIn
	}
	in.place = p.atlas.locate(in.file)
	p.inclusions = append(p.inclusions, in)
	p.stack = append(p.stack, in)
}
