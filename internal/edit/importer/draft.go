package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

type span = cmakeeval.Span

// A draft collects edits of one of the user's files, in either language. The spans come from its syntax tree.
type draft struct {
	path     string
	text     string
	encoding input.Encoding
	edits    []edit
}

// An edit replaces a span. One that starts inside another is dropped. Its text may have either kind of line end.
type edit struct {
	span
	text string
	// removesLines reports that an empty line after the span is to go too, if it would follow another.
	removesLines bool
}

func (d *draft) replace(s span, text string) { d.edits = append(d.edits, edit{span: s, text: text}) }

func (d *draft) insert(at int, text string) { d.replace(span{Start: at, End: at}, text) }

func (d *draft) lineStart(at int) int { return strings.LastIndexByte(d.text[:at], '\n') + 1 }

// nextLine returns where the line after that of an offset starts, or the end of the text.
func (d *draft) nextLine(at int) int {
	if i := strings.IndexByte(d.text[at:], '\n'); i >= 0 {
		return at + i + 1
	}
	return len(d.text)
}

// indentation returns the white space with which the line of an offset starts.
func (d *draft) indentation(at int) string {
	line := d.text[d.lineStart(at):at]
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

func (d *draft) startsLine(at int) bool { return strings.TrimSpace(d.text[d.lineStart(at):at]) == "" }

// above returns some lines as text to put before a statement, which then keeps its indentation.
func (d *draft) above(at int, lines []string) string {
	var text string
	for _, line := range lines {
		text += line + "\n" + d.indentation(at)
	}
	return text
}

// remove deletes a statement that starts its line. The comments that were in it, and one after it, stay.
func (d *draft) remove(s span, comments []string) {
	end := d.nextLine(s.End)
	if rest := strings.TrimLeft(d.text[s.End:end], " \t,;"); strings.TrimSpace(rest) != "" || !d.startsLine(s.Start) {
		d.replace(span{Start: s.Start, End: end - len(rest)}, d.above(s.Start, comments))
		return
	}
	var text string
	for _, comment := range comments {
		text += d.indentation(s.Start) + comment + "\n"
	}
	d.edits = append(d.edits, edit{span: span{Start: d.lineStart(s.Start), End: end}, text: text, removesLines: true})
}

// insertParagraph adds lines and an empty one before a statement, and before the comment that describes it.
func (d *draft) insertParagraph(statement int, lines ...string) {
	at := d.lineStart(statement)
	for at > 0 && isLineComment(d.text[d.lineStart(at-1):at]) {
		at = d.lineStart(at - 1)
	}
	if at == 0 {
		at = d.lineStart(statement) // The comment is the file's heading.
	}
	var text string
	for _, line := range lines {
		text += strings.TrimRight(d.indentation(statement)+line, " \t") + "\n"
	}
	d.insert(at, text+"\n")
}

// isLineComment reports whether a line is a comment, and cannot be the end of a longer comment or of a text.
func isLineComment(line string) bool {
	return strings.HasPrefix(strings.TrimSpace(line), "#") && !strings.Contains(line, "]]") &&
		!strings.Contains(line, "=]") && !strings.Contains(line, `"""`)
}

// result returns the edited file, with its own line ends and encoding.
func (d *draft) result() output.File {
	newline := input.LineEnd([]byte(d.text))
	slices.SortStableFunc(d.edits, func(a, b edit) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	var text string
	done := 0
	endsInRemoval := false
	for _, e := range d.edits {
		if e.Start < done {
			continue
		}
		added := strings.ReplaceAll(strings.ReplaceAll(e.text, "\r\n", "\n"), "\n", newline)
		text += d.text[done:e.Start] + added
		done = e.End
		endsInRemoval = e.removesLines
		followsGap := text == "" || strings.HasSuffix(text, newline+newline)
		if e.removesLines && followsGap && strings.HasPrefix(d.text[done:], newline) && !d.insertsAt(done) {
			done += len(newline)
		}
	}
	text += d.text[done:]
	if endsInRemoval && done == len(d.text) && strings.HasSuffix(text, newline+newline) {
		text = strings.TrimSuffix(text, newline)
	}
	return output.File{Path: d.path, Content: d.encoding.Encode([]byte(text))}
}

func (d *draft) insertsAt(at int) bool {
	return slices.ContainsFunc(d.edits, func(e edit) bool { return e.Start == at })
}

// drafts holds the drafts of a run by path.
type drafts map[string]*draft

// of returns the draft of a file, which it starts if there is none.
func (all drafts) of(path, text string, encoding input.Encoding) *draft {
	if all[path] == nil {
		all[path] = &draft{path: path, text: text, encoding: encoding}
	}
	return all[path]
}

func (all drafts) results() []output.File {
	var files []output.File
	for _, d := range all {
		files = append(files, d.result())
	}
	slices.SortFunc(files, output.ByPath)
	return files
}
