package rapids

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestSchemaHasEveryField(t *testing.T) {
	for definition, fields := range map[string][]string{"package": packageFields, "patch": patchFields} {
		t.Run(definition, func(t *testing.T) {
			const schema = "../../schemas/versions-override.schema.json"
			assert.ElementsMatch(t, fields, testhost.SchemaNames(t, schema, "definitions", definition, "properties"))
		})
	}
}
