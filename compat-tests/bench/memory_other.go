//go:build !linux

package main

import "os"

// peakMegabytes is 0, for unknown: other systems count memory in other units, or not at all.
func peakMegabytes(*os.ProcessState) int64 { return 0 }
