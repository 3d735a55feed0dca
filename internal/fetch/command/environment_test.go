package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/rules"
)

func TestTheRulesIsolateInTheSameWay(t *testing.T) {
	for _, name := range []string{"isolate.bzl", "isolate.cmake"} {
		t.Run(name, func(t *testing.T) {
			content, err := rules.Files.ReadFile(name)
			require.NoError(t, err)
			isPunctuation := func(r rune) bool { return strings.ContainsRune(" \n\",()[]", r) }
			words := strings.Join(strings.FieldsFunc(string(content), isPunctuation), " ")
			for _, list := range [][]string{gitWords, patchVariables, fixedSettings} {
				assert.Contains(t, words, strings.Join(list, " "))
			}
		})
	}
}
