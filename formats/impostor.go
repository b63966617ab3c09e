package formats

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/accentkit/accentkit/internal/pattern"
)

// pointer matches what Git leaves in place of a large file that was not fetched.
var pointer = pattern.Lazy(`^(\x{feff}?version https://(git-lfs|hawser)\.github\.com/spec/|(/|(\.\./)*\.git/)annex/objects/)`)

const (
	unpack     = "; unpack it first"
	saveAsText = "; save it as plain text"
	download   = "; a download may have failed"
)

// impostors are files that turn up under the name of a model, lexicon or transcript.
var impostors = []struct {
	start func() *regexp.Regexp
	what  string
}{
	{pattern.Lazy(`(?i)^\s*(<!doctype html|<html>\s*<|<html [^>]*=)`), "a web page (HTML)" + download},
	{pattern.Lazy(`^((4\d\d|50\d):? (Not Found|Unauthorized|Forbidden|Too Many Requests|Internal Server Error)|Entry not found|Invalid username or password\.)\s*$`), "a web server's error message" + download},
	{pattern.Lazy(`^\s*<\?xml `), "XML, which is not supported"},
	{pattern.Lazy(`^(md5: \w+\s+)?outs:\s+- (md5|hash): `), "a pointer of DVC; fetch the file with `dvc pull`"},
	{pattern.Lazy(`^!<symlink>|^XSym\n\d{4}\n|^IntxLNK\x01`), "a link that was saved as a file; copy the file that it leads to"},
	{pattern.Lazy(`^#! ?/(usr/)?(local/)?bin/\w`), "a script to run"},
	{pattern.Lazy(`^# .*\n# Started at |^(LOG|WARNING|ERROR) \(\S+:\d+\) `), "a log of Kaldi's"},
	{pattern.Lazy(`^\{\\rtf`), "rich text (RTF)" + saveAsText},
	{pattern.Lazy(`^%PDF-\d`), "a PDF document" + saveAsText},
	{pattern.Lazy(`^PK\x03\x04`), "a zip archive or an office document; unpack it, or save it as plain text"},
	{pattern.Lazy(`^BZh[1-9]1AY&SY`), "compressed with bzip2" + unpack},
	{pattern.Lazy(`^.7zXZ\x00`), "compressed with xz" + unpack},
	{pattern.Lazy(`^\x00\x05\x16\x07\x00\x02`), "macOS's record of a file's attributes, not the file"},
}

// isKnownZip reports whether the input is a zip that a codec knows for its own.
func (in *Input) isKnownZip() bool {
	return bytes.HasPrefix(in.Head(), []byte("PK\x03\x04")) && slices.ContainsFunc(in.fits(nil), func(f fit) bool { return f.confidence >= Certain })
}

var conflict = pattern.Lazy(`(?ms)^<<<<<<< .*^=======\r?$`)

// impostor returns an error if the input is a well-known sort of file that no codec should try.
func (in *Input) impostor() error {
	head := in.Head()
	start := bytes.TrimPrefix(head[:min(len(head), 512)], []byte(byteOrderMark))
	for _, i := range impostors {
		if i.start().Match(start) {
			return in.Errorf("this is %s", i.what)
		}
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" && head[99] == 0 {
		return in.Errorf("this is a tar archive" + unpack)
	}
	if at := bytes.Index(head, []byte("<<<<<<< ")); at >= 0 && conflict().Match(head[max(at-1, 0):]) {
		return Position{File: in.Name, Line: 1 + bytes.Count(head[:at], []byte("\n")), Column: 1}.Errorf("found the marks of a merge conflict; resolve it")
	}
	// Where there are no links, Git writes the path that one leads to, without a newline.
	if path, ext := string(start), filepath.Ext(in.Name); len(head) < 256 && !bytes.ContainsFunc(start, func(c rune) bool { return c <= ' ' }) &&
		(ext != "" && filepath.Ext(path) == ext || filepath.Base(path) == filepath.Base(in.Name) && filepath.Dir(path) != ".") {
		return in.Errorf("this is a link to %s that was saved as text; copy that file here", path)
	}
	return nil
}
