package jsonedit

import (
	"bytes"

	"github.com/lockstep-build/lockstep/internal/text/jsonc"
)

// This file reads the gaps between the values of the syntax tree, which hold
// only white space, comments, commas and colons.

// commentAt returns the length of the comment that starts at an offset, or 0.
func (d *Document) commentAt(at int) int { return jsonc.CommentLength(d.text[at:]) }

// commaAfter returns the offset of the comma that follows a value's end, or -1.
func (d *Document) commaAfter(at int) int {
	for d.commentAt(at) > 0 || isBlank(d.text[at:at+1]) {
		at += max(1, d.commentAt(at))
	}
	if d.text[at] != ',' {
		return -1
	}
	return at
}

// skipSameLineComments returns the end of the comments that follow an offset on its line, or else the offset.
func (d *Document) skipSameLineComments(at int) int {
	for {
		next := len(d.text) - len(bytes.TrimLeft(d.text[at:], " \t"))
		length := d.commentAt(next)
		if length == 0 {
			return at
		}
		at = next + length
	}
}

// comments returns the comments between two offsets: those on the line of start, and the rest.
func (d *Document) comments(start, end int) (sameLine, rest []string) {
	into := &sameLine
	for at := start; at < end; at++ {
		if length := d.commentAt(at); length > 0 {
			*into = append(*into, string(withLF(d.text[at:at+length])))
			at += length - 1
		} else if d.text[at] == '\n' || d.text[at] == '\r' {
			into = &rest
		}
	}
	return sameLine, rest
}

// indentAt returns the white space that starts an offset's line.
func (d *Document) indentAt(at int) string {
	line := d.text[bytes.LastIndexByte(d.text[:at], '\n')+1 : at]
	return string(line[:len(line)-len(bytes.TrimLeft(line, " \t"))])
}

// startsLine reports whether only indentation lies between a line end and an offset.
func (d *Document) startsLine(at int) bool {
	return bytes.HasSuffix(bytes.TrimRight(d.text[:at], " \t"), []byte("\n"))
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }
