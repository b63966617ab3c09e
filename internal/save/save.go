// Package save holds the ways of writing files that several commands share.
package save

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/formats/htk/slf"
	"github.com/accentkit/accentkit/formats/lattice"
)

// Within writes one file of a folder.
func Within(dir *formats.Output, name, format string, item formats.Item) error {
	f, err := formats.Lookup(format)
	if err != nil {
		return err
	}
	out, err := dir.Within(name)
	if err != nil {
		return err
	}
	if err := f.Write(out, formats.Values(item)); err != nil {
		return err
	}
	return out.Finish()
}

// Lattice writes SLF to a file, whose name is never taken for a command.
func Lattice(opts formats.Options, file string, l *lattice.Lattice, style slf.Style) error {
	out := formats.CreateFile(file, opts.Filtered(lattice.DataKind))
	defer out.Abort()
	if err := slf.Write(out, l, style); err != nil {
		return err
	}
	return out.Commit()
}

// FeatureStyle returns how a configuration asks for HTK's feature files to be written.
func FeatureStyle(conf *config.Config) (param.Style, error) {
	scope := conf.For("HPARM", "HWAVE", "HSHELL")
	style := param.Style{
		Compress: scope.Bool("SAVECOMPRESSED", false), Checksum: scope.Bool("SAVEWITHCRC", true),
		LittleEndian: scope.Bool("NATURALWRITEORDER", false),
	}
	return style, scope.Err()
}
