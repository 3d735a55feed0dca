package rapids

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

func TestSchemaHasEveryField(t *testing.T) {
	for definition, fields := range map[string]message.Vocabulary{"package": packageFields, "patch": patchFields} {
		t.Run(definition, func(t *testing.T) {
			const schema = "../../schemas/versions-override.schema.json"
			names := testhost.SchemaNames(t, schema, "definitions", definition, "properties")
			assert.ElementsMatch(t, fields, message.NewVocabulary(names...))
		})
	}
}
