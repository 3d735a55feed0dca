package rapids

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFieldOfTheWrongTypeHasOneMessage(t *testing.T) {
	lib := func(fields string) string { return `{"packages": {"lib": {` + fields + `}}}` }
	const binary = `, "proprietary_binary": {}`
	for key, manifest := range map[string]string{
		"packages":           `{"packages": []}`,
		"version":            lib(`"version": [], "git_url": "https://example.com/a.git", "git_tag": "v1"`),
		"git_url":            lib(`"version": "1", "git_url": {}, "git_tag": "v1"`),
		"git_tag":            lib(`"version": "1", "git_url": "https://example.com/a.git", "git_tag": []`),
		"url":                lib(`"version": "1", "url": [], "url_hash": "MD5=0"`),
		"url_hash":           lib(`"version": "1", "url": "https://example.com/a.zip", "url_hash": []`),
		"patches":            lib(git + binary + `, "patches": "a.diff"`),
		"file":               lib(git + binary + patches(`"file": [], "issue": "x"`)),
		"issue":              lib(git + binary + patches(`"file": "a.diff", "issue": []`)),
		"inline_patch":       lib(git + binary + patches(`"inline_patch": "a", "issue": "x"`)),
		"type":               lib(git + binary + patches(`"inline_patch": {"type": [], "content": []}, "issue": "x"`)),
		"content":            lib(git + binary + patches(`"inline_patch": {"type": "diff", "content": 1}, "issue": "x"`)),
		"proprietary_binary": lib(git + `, "proprietary_binary": []`),
		"x86_64-linux":       lib(git + `, "proprietary_binary": {"x86_64-linux": []}`),
	} {
		t.Run(key, func(t *testing.T) {
			m := Manifests{Defaults: []string{"versions.json"}, Prebuilt: map[string]bool{"lib": true}}
			_, diagnostics := m.Read(fstest.MapFS{"versions.json": {Data: []byte(manifest)}})
			require.Len(t, diagnostics, 1)
			assert.Regexp(t, `^"`+key+`" has an? \w+ where an? \w+ is needed$`, diagnostics[0].Message)
		})
	}
}
