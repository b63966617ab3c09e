package bilingualcmd

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// Warn tells what a transform with the map at mapPath left alone.
func Warn(env *cli.Env, mapPath string, r bilingual.Report) {
	(&modelFlags{Map: mapPath}).describe(env, r)
}
