// Package partial handles text of which only parts are known, such as a URL
// with a variable that has no value until a build runs. Each unknown part is a
// hole inside an ordinary string, so it survives joining and passing around.
//
// The package also holds the rest of what the CMake and Starlark evaluators share:
// conditions that may be undecided ([Truth]), limits on work ([Budget]), and the
// record of where evaluation fell short ([Gap]).
package partial

import (
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// Mark starts a hole. No build file holds this character.
const Mark = "\x00"

// endMark ends a hole. The hole's label is between the two marks.
const endMark = "\x01"

// MaxLength bounds the text that an evaluator builds.
const MaxLength = 1 << 20

// TooLong is the hole for a text that is past [MaxLength].
const TooLong = Mark + "a text that is too long" + endMark

// labelCleaner rewrites a label so that no part of it looks like a mark, or a separator of lists or paths.
var labelCleaner = strings.NewReplacer(Mark, "", endMark, "", ";", ",", "/", "|", "[", "(", "]", ")", `\`, "")

// Hole returns unknown text, labelled with the source text that stands for it.
// The label is cut to 60 characters, and its separators are replaced.
func Hole(label string) string {
	label = message.RedactURLs(label)
	if short := fmt.Sprintf("%.60s", label); len(short) < len(label) {
		label = short + "..."
	}
	return Mark + labelCleaner.Replace(label) + endMark
}

// Known reports whether none of the texts has a hole.
func Known(texts ...string) bool {
	for _, text := range texts {
		if strings.Contains(text, Mark) {
			return false
		}
	}
	return true
}

// Show returns text for a message, with each hole replaced by its label.
func Show(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, Mark, ""), endMark, "")
}

// Label returns the label of the first hole, or "".
func Label(text string) string {
	_, rest, _ := strings.Cut(text, Mark)
	label, _, _ := strings.Cut(rest, endMark)
	return label
}

// Blank returns text with each hole replaced by a bare [Mark], so that labels do not affect a search or a comparison.
func Blank(text string) string {
	if Known(text) {
		return text
	}
	parts := strings.Split(text, Mark)
	for i := 1; i < len(parts); i++ {
		_, parts[i], _ = strings.Cut(parts[i], endMark)
	}
	return strings.Join(parts, Mark)
}

// Either returns what is known of a text that is a or b: the whole folders or list items with which both start,
// then a hole with the label. So the URLs of two releases still name their repository.
func Either(a, b, label string) string {
	if a == b {
		return a
	}
	shared := 0
	for shared < min(len(a), len(b)) && a[shared] == b[shared] {
		shared++
	}
	return a[:strings.LastIndexAny(a[:shared], "/;")+1] + Hole(label)
}

// Bound returns text, or a hole if it has grown beyond [MaxLength].
func Bound(text string) string {
	if len(text) > MaxLength {
		return TooLong
	}
	return text
}

// Replace is strings.Replace for text that may have holes or grow too long.
func Replace(text, old, replacement string, count int) string {
	if !Known(text, old) {
		return Hole(Label(text + old))
	}
	if len(text)+strings.Count(text, old)*len(replacement) > 2*MaxLength {
		return TooLong
	}
	return Bound(strings.Replace(text, old, replacement, count))
}

// Join is strings.Join for a result that may grow too long.
func Join(items []string, separator string) string {
	length := 0
	for _, item := range items {
		length += len(item) + len(separator)
		if length > MaxLength {
			return TooLong
		}
	}
	return strings.Join(items, separator)
}
