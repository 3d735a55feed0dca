package export

import (
	"encoding/base64"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// cycloneDXAlgorithms lacks the two of 224 bits, which the format has no name for.
var cycloneDXAlgorithms = map[string]string{
	"MD5": "MD5", "SHA1": "SHA-1", "SHA256": "SHA-256", "SHA384": "SHA-384", "SHA512": "SHA-512",
	"SHA3_256": "SHA3-256", "SHA3_384": "SHA3-384", "SHA3_512": "SHA3-512",
}

// CycloneDX describes a project and its packages. It has no date or serial
// number, so that the same packages give the same bytes.
func CycloneDX(project string, packages []*plan.Package) any {
	const root = "//"
	components := []object{}
	ids := []string{}
	for _, it := range itemsOf(packages) {
		components = append(components, cycloneDXComponent(it))
		ids = append(ids, it.id)
	}
	return object{
		"bomFormat":   "CycloneDX",
		"specVersion": "1.6",
		"version":     1,
		"metadata": object{
			"component": object{"type": "application", "bom-ref": root, "name": project},
			"tools":     object{"components": []object{{"type": "application", "name": "lockstep"}}},
		},
		"components":   components,
		"dependencies": []object{{"ref": root, "dependsOn": ids}},
	}
}

func cycloneDXComponent(it item) object {
	reference := object{"type": "distribution", "url": it.url}
	if it.ref != "" {
		reference["type"] = "vcs"
		reference["comment"] = "at " + it.ref
	}
	c := object{
		"type":               "library",
		"bom-ref":            it.id,
		"name":               it.name,
		"version":            it.version,
		"purl":               it.purl,
		"externalReferences": []object{reference},
	}
	var hashes, patches []object
	for _, hash := range it.hashes {
		if algorithm := cycloneDXAlgorithms[hash.Algorithm]; algorithm != "" {
			hashes = append(hashes, object{"alg": algorithm, "content": hash.Hex})
		}
	}
	for _, patch := range it.patches {
		text := object{"encoding": "base64", "content": base64.StdEncoding.EncodeToString(patch.Content)}
		patches = append(patches, object{"type": "unofficial", "diff": object{"text": text}})
	}
	if hashes != nil {
		c["hashes"] = hashes
	}
	if patches != nil {
		c["pedigree"] = object{"patches": patches}
	}
	return c
}
