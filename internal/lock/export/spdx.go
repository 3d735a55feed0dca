package export

import (
	"fmt"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// SPDX describes a project and its packages. The format requires a date.
func SPDX(project string, packages []*plan.Package, created time.Time) any {
	const document = "SPDXRef-DOCUMENT"
	const root = "SPDXRef-Project"
	relation := func(from, kind, to string) object {
		return object{"spdxElementId": from, "relationshipType": kind, "relatedSpdxElement": to}
	}
	list := []object{{"SPDXID": root, "name": project, "downloadLocation": "NOASSERTION", "filesAnalyzed": false}}
	relations := []object{relation(document, "DESCRIBES", root)}
	for i, it := range itemsOf(packages) {
		// An id may not have an underscore, and the number keeps a_b apart from a-b.
		id := fmt.Sprintf("SPDXRef-%d-%s", i+1, strings.ReplaceAll(it.id, "_", "-"))
		list = append(list, spdxPackage(id, it))
		if it.dev {
			relations = append(relations, relation(id, "DEV_DEPENDENCY_OF", root))
		} else {
			relations = append(relations, relation(root, "DEPENDS_ON", id))
		}
	}
	date := created.UTC().Format(time.RFC3339)
	sum := srctree.SHA256(fmt.Append(nil, date, list))
	return object{
		"spdxVersion":       "SPDX-2.3",
		"dataLicense":       "CC0-1.0",
		"SPDXID":            document,
		"name":              project,
		"documentNamespace": "https://spdx.org/spdxdocs/" + escape(project) + "-" + sum[:32],
		"creationInfo":      object{"created": date, "creators": []string{"Tool: lockstep"}},
		"packages":          list,
		"relationships":     relations,
	}
}

func spdxPackage(id string, it item) object {
	p := object{
		"SPDXID":           id,
		"name":             it.name,
		"versionInfo":      it.version,
		"downloadLocation": it.location(),
		"filesAnalyzed":    false,
		"externalRefs":     []object{spdxPURL(it.purl)},
	}
	if it.module != nil {
		p["externalRefs"] = []object{spdxPURL(it.purl), spdxPURL(modulePURL(it.module))}
		p["comment"] = describeModule(it.module)
	}
	var checksums []object
	for _, hash := range it.hashes {
		if hash.Algorithm != "SHA3_224" { // the format has no name for it
			checksums = append(checksums, object{
				"algorithm":     strings.ReplaceAll(hash.Algorithm, "_", "-"),
				"checksumValue": hash.Hex,
			})
		}
	}
	if checksums != nil {
		p["checksums"] = checksums
	}
	var patches []string
	for _, patch := range it.patches {
		patches = append(patches, patch.Name()+" (SHA-256 "+patch.Digest()+")")
	}
	if patches != nil {
		p["sourceInfo"] = "Patched with " + strings.Join(patches, ", ")
	}
	return p
}

func spdxPURL(purl string) object {
	return object{"referenceCategory": "PACKAGE-MANAGER", "referenceType": "purl", "referenceLocator": purl}
}
