// Package version says which release is running.
package version

import "runtime/debug"

// version is set by release builds, with -ldflags -X.
var version string

// String returns the release's version, or else the one that Go recorded.
func String() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
