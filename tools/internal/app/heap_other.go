//go:build !linux

package app

func useHugePages() {}
