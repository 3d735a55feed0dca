package importer

import (
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// cmakeCode is the project's CMake files, as commands with their places and with what evaluation has seen of them.
type cmakeCode struct {
	files map[string]*cmakeFile
	// named lists the commands by name, and mentions by each word of their arguments. Both are in the files' order.
	named, mentions map[string][]*command
	at              map[resolver.Position]*command
}

type cmakeFile struct {
	path, text string
	encoding   input.Encoding
	commands   []*command
}

// A command is one invocation in a file.
type command struct {
	cmakeeval.Command
	cmakeeval.Layout
	file *cmakeFile
	// parent opens the innermost block or arm around the command. It is nil at the top of the file.
	parent *command
	// head is the command that starts the statement: the if() of an else() or an endif(), and else the command itself.
	head *command
	// end closes the block that the command starts, or is nil.
	end *command
	// uses are the times that evaluation has come to the command, if it is a declaring or a using one.
	uses []use
}

type use struct {
	cmakeeval.Call
	// order counts the uses of all commands.
	order int
}

// The arguments or the order of these commands decide an edit. Evaluation does not enter the declaring ones.
var (
	declaringCommands = strings.Fields(`
		fetchcontent_declare fetchcontent_populate externalproject_add cpmaddpackage cpmfindpackage cpmdeclarepackage`)
	usingCommands = strings.Fields("project find_package fetchcontent_makeavailable fetchcontent_getproperties")
)

func newCMakeCode() *cmakeCode {
	return &cmakeCode{
		files:    map[string]*cmakeFile{},
		named:    map[string][]*command{},
		mentions: map[string][]*command{},
		at:       map[resolver.Position]*command{},
	}
}

// readCMake indexes the files whose texts a scan has read. It leaves out one that is not valid CMake.
func readCMake(fsys fs.FS, texts map[string]string) *cmakeCode {
	code := newCMakeCode()
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		if file, err := input.Read(fsys, name, input.MaxWritten); err == nil {
			code.addFile(&cmakeFile{path: name, text: string(file.Text), encoding: file.Encoding})
		}
	}
	wanted := func(name, _ string) bool { return slices.Contains(declaringCommands, name) }
	// The scan has reported the gaps.
	calls, _ := cmakeeval.Run(cmakeeval.Project{FS: fsys, Files: texts, Wanted: wanted, Noted: usingCommands})
	for order, call := range calls {
		if c := code.at[call.Pos]; c != nil {
			c.uses = append(c.uses, use{Call: call, order: order})
		}
	}
	return code
}

func (code *cmakeCode) addFile(file *cmakeFile) {
	commands, layouts, err := cmakeeval.ParseLayouts(file.text)
	if err != nil {
		return
	}
	code.files[file.path] = file
	var open *command
	for i := range commands {
		c := &command{Command: commands[i], Layout: layouts[i], file: file}
		open = c.nest(open)
		file.commands = append(file.commands, c)
		code.at[c.pos()] = c
		code.named[c.Name] = append(code.named[c.Name], c)
		for _, word := range c.words() {
			code.mentions[word] = append(code.mentions[word], c)
		}
	}
}

// nest puts the command in the block that is open, and returns the one that is open after it.
func (c *command) nest(open *command) *command {
	c.parent = open
	c.head = c
	isArm := c.Name == "else" || c.Name == "elseif"
	switch {
	case slices.Contains([]string{"if", "foreach", "while", "function", "macro", "block"}, c.Name):
		return c
	case open != nil && isArm:
		c.parent = open.parent
		c.head = open.head
		return c
	case open != nil && c.Name == "end"+open.head.Name:
		c.parent = open.parent
		c.head = open.head
		c.head.end = c
		return open.parent
	}
	return open
}

func (c *command) pos() resolver.Position { return resolver.Position{File: c.file.path, Line: c.Line} }

// spelling returns the command's name as the file writes it.
func (c *command) spelling() string { return c.file.text[c.Start : c.Start+len(c.Name)] }

// written returns an argument as the file writes it, with its quotes.
func (c *command) written(i int) string { return c.file.text[c.ArgSpans[i].Start:c.ArgSpans[i].End] }

// arg returns the text of an argument, unexpanded, or "" if there is none.
func (c *command) arg(i int) string {
	if i < 0 || i >= len(c.Args) {
		return ""
	}
	return c.Args[i].Text
}

// index returns the place of the first argument that is a word, or -1.
func (c *command) index(word string) int {
	return slices.IndexFunc(c.Args, func(arg cmakeeval.Argument) bool { return arg.Text == word })
}

// isInName reports whether a character may be part of the name of a variable or a file.
func isInName(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_.+-", r)
}

// words returns each run of such characters in the arguments, once.
func (c *command) words() []string {
	var words []string
	for _, arg := range c.Args {
		words = append(words, strings.FieldsFunc(arg.Text, func(r rune) bool { return !isInName(r) })...)
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// comments returns those between the command's parentheses, less the ones inside a span that is kept.
func (c *command) comments(kept span) []string {
	var found []string
	from := c.Start + strings.IndexByte(c.file.text[c.Start:], '(') + 1
	for _, next := range append(slices.Clone(c.ArgSpans), span{Start: c.End - 1}) {
		isKept := kept.Start <= from && next.Start <= kept.End
		if !isKept {
			found = append(found, splitComments(c.file.text[from:next.Start])...)
		}
		from = next.End
	}
	return found
}

var bracketComment = regexp.MustCompile(`^#\[(=*)\[`)

// splitComments returns the comments in the text between two arguments. One in brackets keeps its lines as they are.
func splitComments(text string) []string {
	var found []string
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		end := "\n"
		if opening := bracketComment.FindStringSubmatch(text); opening != nil {
			end = "]" + opening[1] + "]"
		}
		var comment string
		comment, text, _ = strings.Cut(text, end)
		found = append(found, strings.TrimSpace(comment+end))
	}
	return found
}

// isIn reports whether the command is inside a block or an arm. Every command is inside nil, the file.
func (c *command) isIn(block *command) bool {
	for outer := c.parent; outer != block; outer = outer.parent {
		if outer == nil {
			return false
		}
	}
	return true
}

// mayName reports whether an argument among the first count is a package's name, as written or as evaluated.
func (c *command) mayName(name string, count int) bool {
	isName := func(arg string) bool { return strings.EqualFold(arg, name) }
	for i := range min(count, len(c.Args)) {
		if isName(c.arg(i)) {
			return true
		}
	}
	return slices.ContainsFunc(c.uses, func(u use) bool {
		return slices.ContainsFunc(u.Args[:min(count, len(u.Args))], isName)
	})
}

// repeats reports whether several arguments are a package's name, in some evaluation.
func (c *command) repeats(name string) bool {
	isOther := func(arg string) bool { return !strings.EqualFold(arg, name) }
	return slices.ContainsFunc(c.uses, func(u use) bool {
		return len(slices.DeleteFunc(slices.Clone(u.Args), isOther)) > 1
	})
}

// naming returns the calls of a command whose first argument may be a package's name.
func (code *cmakeCode) naming(commandName, name string) []*command {
	return slices.DeleteFunc(slices.Clone(code.named[commandName]), func(c *command) bool { return !c.mayName(name, 1) })
}

// precedes reports whether some project comes to the command before it comes to any of the others, which it does.
func (c *command) precedes(others []*command) bool {
	first := map[string]int{}
	for _, other := range others {
		for _, u := range other.uses {
			if order, found := first[u.Entry]; !found || u.order < order {
				first[u.Entry] = u.order
			}
		}
	}
	return slices.ContainsFunc(c.uses, func(u use) bool { return u.order < first[u.Entry] })
}

// sharesProject reports whether some project comes to both commands.
func (c *command) sharesProject(other *command) bool {
	return slices.ContainsFunc(c.uses, func(a use) bool {
		return slices.ContainsFunc(other.uses, func(b use) bool { return a.Entry == b.Entry })
	})
}

// shipper returns the command that installs a file or fills it in as a template, or nil.
func (code *cmakeCode) shipper(file string) *command {
	shippers := []string{"install", "configure_file", "configure_package_config_file"}
	for _, c := range code.mentions[path.Base(file)] {
		// Many folders have a CMakeLists.txt, and a template is often written to that name.
		if slices.Contains(shippers, c.Name) && path.Base(file) != "CMakeLists.txt" {
			return c
		}
	}
	return nil
}

// first returns a file's first call of a command, or nil.
func (code *cmakeCode) first(file, commandName string) *command {
	for _, c := range code.named[commandName] {
		if c.file.path == file {
			return c
		}
	}
	return nil
}
