package lockfile

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestSchemaHasEveryField(t *testing.T) {
	inSchema := func(path string) []string {
		return testhost.SchemaNames(t, "../../../schemas/lockstep.lock.schema.json", strings.Fields(path)...)
	}
	for path, value := range map[string]any{
		"":                        File{},
		"properties rapids_cmake": Defaults{},
		"properties rapids_cmake properties files additionalProperties": Text{},
		"definitions entry":   Entry{},
		"definitions source":  Source{},
		"definitions patch":   Patch{},
		"definitions library": Library{},
	} {
		var names []string
		for _, field := range reflect.VisibleFields(reflect.TypeOf(value)) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
				names = append(names, name)
			}
		}
		assert.ElementsMatch(t, names, inSchema(path+" properties"), path)
	}
	assert.ElementsMatch(t, types, inSchema("definitions entry properties type enum"))
	assert.ElementsMatch(t, outcomes, inSchema("definitions patch properties outcome enum"))
}
