package jsonedit

import (
	"bytes"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
)

// A randomManifest is a manifest with a random layout, in pieces.
type randomManifest struct {
	encoding   input.Encoding
	newline    string
	head, tail string
	// gaps has the text before each entry, and after the last.
	keys, entries, gaps []string
}

func drawManifest(t *rapid.T) randomManifest {
	pick := func(texts ...string) string { return rapid.SampledFrom(texts).Draw(t, "text") }
	m := randomManifest{
		encoding: input.DetectEncoding([]byte(pick("", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"))),
		newline:  pick("\n", "\r\n"),
	}
	gap := func() string {
		text := pick("", " ", "\n  ", "\n\t", "\n\n    ", " /* é, } */ ", " // \"x\",\n", "\n// {\n  ")
		return strings.ReplaceAll(text, "\n", m.newline)
	}
	m.head = gap() + `{"packages":` + gap() + "{"
	m.tail = "}" + gap() + "}" + gap()
	m.keys = rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"a", "c", "e", "g", "ü"}), 1, 5, rapid.ID).Draw(t, "keys")
	m.gaps = []string{gap()}
	for i, key := range m.keys {
		entry := `"` + key + `"` + gap() + ":" + gap() + "{" + gap()
		entry += `"version":` + gap() + `"old ` + key + `"` + gap()
		entry += `,"hash":"AB"` + pick("", ",") + gap() + "}"
		m.entries = append(m.entries, entry)
		comma := ","
		if i == len(m.keys)-1 {
			comma = pick("", ",")
		}
		m.gaps = append(m.gaps, gap()+comma+gap())
	}
	return m
}

// text joins the pieces from one gap to another.
func (m randomManifest) text(from, to int) string {
	text := m.gaps[from]
	for i := from; i < to; i++ {
		text += m.entries[i] + m.gaps[i+1]
	}
	return text
}

// edited returns the text after an edit, and checks that the encoding and the line ends stay.
func (m randomManifest) edited(t *rapid.T, edit func(*Document) error) string {
	d := parse(t, string(m.encoding.Encode([]byte(m.head+m.text(0, len(m.keys))+m.tail))))
	hasLines := bytes.Contains(d.text, []byte("\n"))
	require.NoError(t, edit(d))
	text, encoding := input.Decode(d.Bytes())
	assert.Equal(t, m.encoding, encoding)
	if hasLines {
		assert.NotRegexp(t, "[\r\n]", strings.ReplaceAll(string(text), m.newline, ""))
	}
	return string(text)
}

// withoutLayout drops the white space and commas, which an edit may change next to its entry.
var withoutLayout = strings.NewReplacer(" ", "", "\t", "", "\r", "", "\n", "", ",", "").Replace

// between returns what a text has in place of the gaps from one to another, and fails unless all else is as it was.
func (m randomManifest) between(t *rapid.T, text string, from, to int) string {
	rest, starts := strings.CutPrefix(text, m.head+strings.TrimSuffix(m.text(0, from), m.gaps[from]))
	rest, ends := strings.CutSuffix(rest, strings.TrimPrefix(m.text(to, len(m.keys)), m.gaps[to])+m.tail)
	require.True(t, starts && ends, text)
	return rest
}

func TestAnEditChangesOnlyItsEntry(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		m := drawManifest(t)
		i := rapid.IntRange(0, len(m.keys)-1).Draw(t, "entry")
		entry := []string{"packages", m.keys[i]}

		updated := m.edited(t, func(d *Document) error { return d.Set(append(entry, "version"), "new") })
		assert.Equal(t, strings.Replace(m.text(i, i+1), "old "+m.keys[i], "new", 1), m.between(t, updated, i, i+1))

		removed := m.edited(t, func(d *Document) error { return d.Delete(entry) })
		assert.Equal(t, withoutLayout(m.gaps[i]+m.gaps[i+1]), withoutLayout(m.between(t, removed, i, i+1)))

		added := m.edited(t, func(d *Document) error { return d.Set([]string{"packages", "d", "version"}, "new") })
		at := slices.IndexFunc(parse(t, added).Get("packages").Items, func(v jsonc.Value) bool { return v.Key == "d" })
		before, after, found := strings.Cut(withoutLayout(m.between(t, added, at, at)), `"d":{"version":"new"}`)
		assert.True(t, found)
		assert.Equal(t, withoutLayout(m.gaps[at]), before+after)
	})
}
