package unpack

import (
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// unicodeName returns a name that an archive declares to be Unicode, as CMake writes it.
// Bazel leaves such a name as it is, so one that changes, or that is not UTF-8, needs CMake.
func (x *extractor) unicodeName(name string) string {
	if !utf8.ValidString(name) {
		x.result.NeedsCMake = true
		return name
	}
	composed := compose(name)
	if composed != name {
		x.result.NeedsCMake = true
	}
	return composed
}

// compose joins letters with their accents. It is the last step of NFC alone,
// since CMake neither splits a character nor sorts accents.
func compose(name string) string {
	if norm.NFC.IsNormalString(name) {
		return name
	}
	var out []rune
	letter := -1        // the index in out of the last character that is not an accent
	var lastClass uint8 // the combining class of the last character in out
	for _, r := range name {
		class := norm.NFC.PropertiesString(string(r)).CCC()
		// An accent in between, of the same class or a higher one, blocks r from the letter.
		blocked := letter < len(out)-1 && lastClass >= class
		if letter >= 0 && !blocked {
			if joined, ok := joinAccent(string(out[letter]), string(r)); ok {
				out[letter] = joined
				continue
			}
		}
		lastClass = class
		if class == 0 {
			letter = len(out)
		}
		out = append(out, r)
	}
	return string(out)
}

// joinAccent returns the one character for a letter and an accent. It reports
// false if there is none, or if NFC gets it only by splitting or sorting.
func joinAccent(letter, accent string) (rune, bool) {
	joined := []rune(norm.NFC.String(letter + accent))
	return joined[0], len(joined) == 1 &&
		norm.NFC.IsNormalString(letter) &&
		norm.NFD.String(string(joined)) == norm.NFD.String(letter)+accent
}
