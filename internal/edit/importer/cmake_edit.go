package importer

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/emit"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// A cmakeEditor makes the moves of several entries, which may share commands and files.
type cmakeEditor struct {
	*importer
	drafts drafts
	// gone holds the commands that are deleted or replaced.
	gone map[*command]bool
	// calls holds the commands that stand for each addition, by its command and its argument.
	calls map[*command]map[int][]string
	// touched lists the declarations and the additions by file.
	touched map[*cmakeFile][]*command
}

// editCMake drafts the entries' moves, and notes what is left to do.
func (im *importer) editCMake(entries []*entry, all drafts) {
	ed := cmakeEditor{
		importer: im,
		drafts:   all,
		gone:     map[*command]bool{},
		calls:    map[*command]map[int][]string{},
		touched:  map[*cmakeFile][]*command{},
	}
	entries = slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return e.cmakeMove == nil })
	for _, e := range entries {
		ed.add(e)
	}
	for _, e := range entries {
		e.dropped = nil
		for _, d := range e.cmakeMove.declarations {
			e.dropped = append(e.dropped, im.cmake.dropVariables(d.command, ed.gone, im.isReadElsewhere)...)
		}
	}
	for _, e := range entries {
		ed.noteStaleVariables(e)
	}
	for c, calls := range ed.calls {
		ed.rewrite(c, calls)
	}
	for file, commands := range ed.touched {
		ed.dropEmptyBlocks(file)
		ed.include(file, commands)
	}
	for c := range ed.gone {
		if ed.calls[c] == nil {
			ed.draftOf(c).remove(c.Span, c.comments(span{}))
		}
	}
}

func (ed *cmakeEditor) draftOf(c *command) *draft {
	return ed.drafts.of(c.file.path, c.file.text, c.file.encoding)
}

// add records an entry's move.
func (ed *cmakeEditor) add(e *entry) {
	touch := func(c *command) { ed.touched[c.file] = append(ed.touched[c.file], c) }
	for _, d := range e.cmakeMove.declarations {
		ed.gone[d.command] = true
		touch(d.command)
	}
	for _, c := range e.cmakeMove.fetches {
		ed.gone[c] = true
	}
	for _, a := range e.cmakeMove.additions {
		if ed.calls[a.command] == nil {
			ed.calls[a.command] = map[int][]string{}
		}
		ed.calls[a.command][a.arg] = append([]string{a.call(e.key)}, ed.cmake.aliases(a, e.key)...)
		touch(a.command)
	}
}

// call returns the text of the addition's lockstep_add. OPTIONS keep their layout and their comments.
func (a addition) call(key string) string {
	text := "lockstep_add(" + key + a.flags
	if options := a.options(); options.End > 0 {
		text += a.breakBefore(options.Start, " ") + a.file.text[options.Start:options.End] + a.breakBefore(a.End-1, "")
	}
	return text + ")"
}

// breakBefore returns the line end and the indentation before an offset that starts its line, and else a default.
func (c *command) breakBefore(at int, otherwise string) string {
	before := strings.TrimRight(c.file.text[:at], " \t")
	if strings.HasSuffix(before, "\n") {
		return c.file.text[len(before)-1 : at]
	}
	return otherwise
}

// rewrite puts calls in place of a command. The other packages of a FetchContent_MakeAvailable keep their turns.
func (ed *cmakeEditor) rewrite(c *command, calls map[int][]string) {
	lines := c.comments(c.options())
	var others []string
	addOthers := func() {
		if len(others) > 0 {
			lines = append(lines, c.spelling()+"("+strings.Join(others, " ")+")")
		}
		others = nil
	}
	for i := range c.Args {
		if call, isMoved := calls[i]; isMoved {
			addOthers()
			lines = append(lines, call...)
		} else if c.Name == "fetchcontent_makeavailable" {
			others = append(others, c.written(i))
		}
	}
	addOthers()
	d := ed.draftOf(c)
	d.replace(c.Span, d.above(c.Start, lines[:len(lines)-1])+lines[len(lines)-1])
}

// dropEmptyBlocks adds to gone each if() that held only what is deleted.
func (ed *cmakeEditor) dropEmptyBlocks(file *cmakeFile) {
	for start, c := range slices.Backward(file.commands) {
		if c.Name != "if" || c.end == nil {
			continue
		}
		block := file.commands[start : slices.Index(file.commands, c.end)+1]
		isDeleted := func(inner *command) bool { return ed.gone[inner] && ed.calls[inner] == nil }
		stays := func(inner *command) bool { return inner.head != c && !isDeleted(inner) }
		if slices.ContainsFunc(block, isDeleted) && !slices.ContainsFunc(block, stays) {
			for _, inner := range block {
				ed.gone[inner] = true
			}
		}
	}
}

// include makes a file include deps.cmake before the first of some commands, under the conditions that they share.
// It comes before the declarations too, since those also pinned what other packages ask for.
func (ed *cmakeEditor) include(file *cmakeFile, commands []*command) {
	anchor := ed.anchorOf(commands)
	line := ed.includeLine(file.path)
	var module *command
	for _, c := range file.commands {
		isInclude := c.Name == "include"
		isOurs := isInclude && strings.HasSuffix(c.arg(0), ed.modulePath(file.path))
		isEarlier := c.Start < anchor.Start
		switch {
		case isOurs && isEarlier && anchor.isIn(c.parent):
			return
		case isOurs && c.isIn(anchor.parent):
			ed.gone[c] = true
		case c.Name == "project" && isEarlier:
			module = nil
		case isInclude && c.arg(0) == "FetchContent":
			if !ed.usesFetchContent() {
				ed.gone[c] = true
			}
			if isEarlier && c.parent == anchor.parent {
				module = c
			}
		}
	}
	d := ed.draftOf(anchor)
	switch {
	case module == nil:
		d.insertParagraph(anchor.Start, line)
	case ed.gone[module]:
		delete(ed.gone, module)
		d.replace(module.Span, line)
	default:
		d.insert(d.nextLine(module.End), d.indentation(module.Start)+line+"\n")
	}
}

// anchorOf returns the first statement of the innermost block that holds all of some commands, stays, and is
// outside any function. Inside a function, a path would start at the caller's folder.
func (ed *cmakeEditor) anchorOf(commands []*command) *command {
	anchor := slices.MinFunc(commands, func(a, b *command) int { return cmp.Compare(a.Start, b.Start) })
	for block := anchor.parent; block != nil; block = block.parent {
		isOutside := func(c *command) bool { return !c.isIn(block) }
		if block.head.Name != "if" || ed.gone[block] || slices.ContainsFunc(commands, isOutside) {
			anchor = block.head
		}
	}
	return anchor
}

// usesFetchContent reports whether any command of that module is left in the project.
func (ed *cmakeEditor) usesFetchContent() bool {
	for name, commands := range ed.cmake.named {
		stays := func(c *command) bool { return !ed.gone[c] && len(ed.calls[c]) < len(c.Args) }
		if strings.HasPrefix(name, "fetchcontent_") && slices.ContainsFunc(commands, stays) {
			return true
		}
	}
	return false
}

// modulePath returns the path of deps.cmake from a file's folder.
func (im *importer) modulePath(file string) string {
	relative, _ := filepath.Rel(path.Dir(file), path.Join(im.Settings.Out, emit.CMakeFile)) // Both start at the root.
	return filepath.ToSlash(relative)
}

func (im *importer) includeLine(file string) string {
	module := im.modulePath(file)
	isPlain := !strings.ContainsFunc(module, func(r rune) bool { return r != '/' && !isInName(r) })
	if path.Base(file) == "CMakeLists.txt" && isPlain {
		return "include(" + module + ")"
	}
	return `include("${CMAKE_CURRENT_LIST_DIR}/` + cmaketext.Quote(module)[1:] + ")"
}
