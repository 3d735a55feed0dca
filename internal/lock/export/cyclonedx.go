package export

import (
	"crypto/sha1"
	"encoding/base64"
	"encoding/json"
	"fmt"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// cycloneDXAlgorithms lacks the two of 224 bits, which the format has no name for.
var cycloneDXAlgorithms = map[string]string{
	"MD5": "MD5", "SHA1": "SHA-1", "SHA256": "SHA-256", "SHA384": "SHA-384", "SHA512": "SHA-512",
	"SHA3_256": "SHA3-256", "SHA3_384": "SHA3-384", "SHA3_512": "SHA3-512",
}

// CycloneDX describes a project and its packages. It has no date, and its serial
// number is made from the rest, so that the same packages give the same bytes.
func CycloneDX(project string, packages []*plan.Package) any {
	const root = "//"
	components := []object{}
	ids := []string{}
	for _, it := range itemsOf(packages) {
		components = append(components, cycloneDXComponent(it))
		ids = append(ids, it.id)
	}
	document := object{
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
	document["serialNumber"] = serialNumber(document)
	return document
}

// serialNumber returns the URN of a name-based UUID (RFC 9562, version 5), whose name is a document's JSON.
func serialNumber(document object) string {
	// Any UUID serves as the namespace. This is the standard one for URLs.
	const namespace = "\x6b\xa7\xb8\x11\x9d\xad\x11\xd1\x80\xb4\x00\xc0\x4f\xd4\x30\xc8"
	text, _ := json.Marshal(document) // It holds only texts and numbers.
	id := sha1.Sum(append([]byte(namespace), text...))
	id[6] = id[6]&0x0f | 0x50 // the version
	id[8] = id[8]&0x3f | 0x80 // the variant
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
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
	if it.dev {
		c["scope"] = "excluded" // This is the format's word for what only tests and tools use.
	}
	if it.module != nil {
		c["properties"] = []object{
			{"name": "lockstep:bazel-module:purl", "value": modulePURL(it.module)},
			{"name": "lockstep:bazel-module:source", "value": describeModule(it.module)},
		}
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
