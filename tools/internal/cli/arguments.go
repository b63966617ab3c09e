package cli

import (
	"fmt"
	"os"
	"reflect"

	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/internal/rawbytes"
)

// ExactStrings restores the bytes that [Parse] hides from Kong. Every parser needs
// it, and a type with a Decode of its own calls [rawbytes.Unescape] itself.
func ExactStrings() kong.Option {
	return kong.KindMapper(reflect.String, kong.MapperFunc(func(ctx *kong.DecodeContext, target reflect.Value) error {
		var value string
		err := ctx.Scan.PopValueInto("string", &value)
		target.SetString(rawbytes.Unescape(value))
		return err
	}))
}

func escaped(args []string) []string {
	out := make([]string, len(args))
	for i, arg := range args {
		out[i] = rawbytes.Escape(arg)
	}
	return out
}

// NeedFolder fails if a flag names a folder that is not there.
func NeedFolder(flag, dir string) error {
	if info, err := os.Stat(dir); dir != "" && (err != nil || !info.IsDir()) {
		return fmt.Errorf("%s %s: there is no such folder; make it first", flag, dir)
	}
	return nil
}
