package jsonedit

import "bytes"

// These read what lies between the values of the syntax tree, which is only
// white space, comments, commas and colons.

// commentAt returns the length of the comment that starts at an offset, or 0.
func (d *Document) commentAt(at int) int {
	rest := d.text[at:]
	if bytes.HasPrefix(rest, []byte("//")) {
		if length := bytes.IndexAny(rest, "\r\n"); length >= 0 {
			return length
		}
		return len(rest)
	}
	if body, ok := bytes.CutPrefix(rest, []byte("/*")); ok {
		return bytes.Index(body, []byte("*/")) + len("/**/")
	}
	return 0
}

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

// pastRemarks returns the end of the comments that follow an offset on its line.
func (d *Document) pastRemarks(at int) int {
	for {
		next := len(d.text) - len(bytes.TrimLeft(d.text[at:], " \t"))
		length := d.commentAt(next)
		if length == 0 {
			return at
		}
		at = next + length
	}
}

// comments returns those between two offsets: the ones on the first line, and the rest.
func (d *Document) comments(start, end int) (remarks, rest []string) {
	into := &remarks
	for at := start; at < end; at++ {
		if length := d.commentAt(at); length > 0 {
			*into = append(*into, string(withLF(d.text[at:at+length])))
			at += length - 1
		} else if d.text[at] == '\n' || d.text[at] == '\r' {
			into = &rest
		}
	}
	return remarks, rest
}

// indentAt returns the white space that starts an offset's line.
func (d *Document) indentAt(at int) string {
	line := d.text[bytes.LastIndexByte(d.text[:at], '\n')+1 : at]
	return string(line[:len(line)-len(bytes.TrimLeft(line, " \t"))])
}

func (d *Document) startsLine(at int) bool {
	return bytes.HasSuffix(bytes.TrimRight(d.text[:at], " \t"), []byte("\n"))
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }
