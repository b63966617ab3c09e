// Package all registers every built-in codec. Import it for that effect:
//
//	import _ "github.com/accentkit/accentkit/formats/all"
package all
