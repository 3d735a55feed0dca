package jsonc

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A strictText is a text in the form that hujson reads.
type strictText struct {
	bytes []byte
	// valueCounter has counted all of it.
	valueCounter
}

// toStrict returns a copy of text without what CMake accepts and hujson does not. It keeps every
// offset: comments and the raw control characters in strings become spaces, and what follows
// the root value is cut off. It fails on an empty text, one past a limit, and a conflict marker in what is cut off.
func toStrict(text []byte) (strictText, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		const empty = `the file is empty; for no entries write {}, or in versions.json {"packages": {}}`
		return strictText{}, &SyntaxError{1, empty}
	}
	out := bytes.Clone(text)
	var counter valueCounter
	for i := 0; i < len(out); i++ {
		switch out[i] {
		case '"':
			for end := StringEnd(out, i); i < end; i++ {
				if out[i] < ' ' {
					out[i] = ' '
				}
			}
		case '/':
			i += max(blankComment(out[i:])-1, 0)
		case '{', '[', ',':
			if cause := counter.count(out[i], i); cause != "" {
				return strictText{}, &SyntaxError{input.LineAt(text, i), cause}
			}
		case '}', ']':
			if counter.close(i) {
				return strictText{out[:i+1], counter}, conflictMarker(text, i+1)
			}
		}
	}
	return strictText{out, counter}, nil
}

// StringEnd returns the offset of the quote that closes the string at start, or the text's length.
func StringEnd(text []byte, start int) int {
	for end := start + 1; end < len(text); end++ {
		length := bytes.IndexByte(text[end:], '"')
		if length < 0 {
			break
		}
		end += length
		// An odd number of backslashes escapes the quote.
		backslashes := 0
		for end-backslashes > start+1 && text[end-backslashes-1] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return end
		}
	}
	return len(text)
}

// CommentLength returns the length of the comment at the start of text, less the line end
// after a "//" comment. It returns 0 if there is none, or if a "/*" is never closed.
func CommentLength(text []byte) int {
	if bytes.HasPrefix(text, []byte("//")) {
		if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
			return end
		}
		return len(text)
	}
	if body, ok := bytes.CutPrefix(text, []byte("/*")); ok {
		if end := bytes.Index(body, []byte("*/")); end >= 0 {
			return end + len("/**/")
		}
	}
	return 0
}

// blankComment overwrites the comment at the start of text with spaces, and returns its length.
func blankComment(text []byte) int {
	length := CommentLength(text)
	if length == 0 && bytes.HasPrefix(text, []byte("/*")) {
		return len(text) // it is never closed, and stays for hujson to report
	}
	blank(text[:length])
	return length
}

func blank(text []byte) {
	for i := range text {
		text[i] = ' '
	}
}

// syntaxErrorOf turns hujson's error, whose position is only text, into a SyntaxError.
func syntaxErrorOf(text, strict []byte, err error) error {
	if marker := conflictMarker(text, 0); marker != nil {
		return marker
	}
	line := 1
	column := 1
	_, _ = fmt.Sscanf(err.Error(), "hujson: line %d, column %d:", &line, &column)
	// The strict text lacks the line ends inside comments and strings, so only its offsets are the file's.
	offset := 0
	for range line - 1 {
		offset += bytes.IndexByte(strict[offset:], '\n') + 1
	}
	_, cause, _ := strings.Cut(strings.TrimPrefix(err.Error(), "hujson: "), ": ")
	// A broken string is quoted whole, and it may hold a secret.
	if strings.HasPrefix(cause, `invalid literal: "`) {
		cause = "a string has a bad escape or no closing quote"
	}
	return &SyntaxError{input.LineAt(text, min(offset+column-1, len(text))), "invalid JSON: " + cause}
}

// conflictMarker reports the first merge-conflict marker at or after offset.
func conflictMarker(text []byte, offset int) error {
	if line := input.ConflictLine(text[offset:]); line > 0 {
		return &SyntaxError{input.LineAt(text, offset) + line - 1, input.Conflict}
	}
	return nil
}
