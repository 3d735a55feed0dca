package probe

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var model = &Model{Targets: map[string]*Target{"lockstep_probe": {}, "lockstep_probe_0": {}, "a b": {Name: "a b"}}}

const survey = "linux-x86_64\r\nalder STATIC_LIBRARY a b\r\n"

func TestSurvey(t *testing.T) {
	s, err := parseSurvey(survey, model, "")
	require.NoError(t, err)
	assert.Equal(t, "a b", s.Libraries[0].Own.Name)

	_, err = parseSurvey("linux-../../x\n", model, "")
	require.ErrorContains(t, err, `"linux-../../x" cannot name a platform`)
}

// FuzzSurvey checks that a platform is one name in a folder, and that each library has its targets.
func FuzzSurvey(f *testing.F) {
	f.Add(survey)
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := parseSurvey(text, model, ""); err == nil {
			require.False(t, strings.ContainsAny(s.Platform, "/\\:\n\" ") || s.Platform[0] == '.', s.Platform)
			for _, library := range s.Libraries {
				require.True(t, library.Own != nil && library.Probe != nil && library.Name != "")
			}
		}
	})
}
