package pins

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	first = `diff --git a/x b/x
index 1..2
--- a/x
+++ b/x
@@ -1,2 +1,2 @@ f()
--- a comment
+++ a sum
 same
`
	second = `--- a/y
+++ b/y
@@ -1 +1 @@
-old
+new
`
	// signature is what a mailbox has between two commits. It is quoted to show its trailing spaces.
	signature = "-- \n2.40.0\n\nFrom 0123 Mon Sep 17 00:00:00 2001\nSubject: More\n\n- a list \n+ and more \n---\n"
)

func effect(texts ...string) Effect {
	var patches []Patch
	for _, text := range texts {
		patches = append(patches, Patch{Content: []byte(text), Strip: 1})
	}
	return effectOf(patches...)
}

func TestEffect(t *testing.T) {
	both := effect(first, second)
	assert.Equal(t, both, effect("Subject: Fix\n\n"+first+signature+second+signature), "a mailbox")
	assert.Equal(t, both, effect("\xef\xbb\xbf"+strings.ReplaceAll(first+second, "\n", "\r\n")), "as Windows saves it")
	otherSecond := strings.Replace(second, "new", "newer", 1)
	assert.NotEqual(t, both.Edits, effect(first+signature+otherSecond).Edits, "a mailbox's second commit")
	otherFirst := strings.Replace(first, "a sum", "b/a sum", 1)
	assert.NotEqual(t, both.Edits, effect(otherFirst, second).Edits, "a line that looks like a name")

	swapped := effect(second, first)
	assert.NotEqual(t, both.Exact, swapped.Exact)
	assert.Equal(t, both.Edits, swapped.Edits)

	const mode = "diff --git a/x b/x\nold mode 100644\nnew mode 100755\n"
	assert.NotEqual(t, effect(mode), effect(strings.ReplaceAll(mode, "/x", "/y")))
	assert.Zero(t, effect("", "Just words\n"))
}

func TestRestrip(t *testing.T) {
	const hunk = "@@ -1 +1 @@\n--- p/q/kept\n+++ p/q/kept\n"
	const want = "diff --git a/é x b/é x\r\n--- a/é x\t2020/01/01\r\n+++ b/é x\r\n"
	for _, test := range []struct {
		name, header string
		strip        int
	}{
		{"no folders", "diff --git é x é x\r\n--- é x\t2020/01/01\r\n+++ é x\r\n", 0},
		{"two folders", "diff --git o/p/é x n/p/é x\r\n--- o/p/é x\t2020/01/01\r\n+++ n/p/é x\r\n", 2},
	} {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, want+hunk, string(Restrip([]byte(test.header+hunk), test.strip)))
		})
	}
	assert.Equal(t, "--- /dev/null\n+++ \"b/\\303\"\n", string(Restrip([]byte("--- /dev/null\n+++ \"\\303\"\n"), 0)))
}

func TestAddsTrailingSpace(t *testing.T) {
	assert.False(t, AddsTrailingSpace([]byte(first+signature)))
	assert.True(t, AddsTrailingSpace([]byte(strings.Replace(second, "new", "new\t\r", 1))))
}

// FuzzRestrip checks that nothing but names changes, and that each line keeps its part.
func FuzzRestrip(f *testing.F) {
	f.Add(first+signature+second, uint8(0))
	f.Add("diff --git \"a/b c\" \"b/b c\"\r\n@@ -0,0 +1,9\n+\n\\ No newline\n", uint8(2))
	f.Fuzz(func(t *testing.T, patch string, strip uint8) {
		outline := func(text string) (kinds []lineKind, rest string) {
			for kind, line := range patchLines(text) {
				kinds = append(kinds, kind)
				if kind != diffLine && kind != oldNameLine && kind != newNameLine {
					rest += line
				}
			}
			return kinds, rest
		}
		restripped := string(Restrip([]byte(patch), int(strip)))
		wantKinds, wantRest := outline(patch)
		kinds, rest := outline(restripped)
		require.Equal(t, wantKinds, kinds)
		require.Equal(t, wantRest, rest)
		if utf8.ValidString(patch) && !strings.ContainsAny(patch, "\x00\r") {
			require.Equal(t, effect(patch).Edits, effect(restripped).Edits)
		}
	})
}
