// Package table reads and writes Kaldi's tables, whatever they hold, and the
// tokens and numbers of which Kaldi's objects are made.
//
// An archive (ark) is a run of entries: a key, a space and an object. A binary
// object starts with the bytes "\x00B"; a lattice, which has a magic number of
// its own, does not. Text and binary entries may be mixed. A file may also hold
// a lone object with no key.
//
// A script (scp) has a line for each entry: the key, then where its object is.
//
//	utt1 feats.ark:12          at a byte offset
//	utt2 feats.ark:980[0:49]   rows 0 to 49 of it; [0:49,3:5] and [:,3:5] pick columns
//	utt3 utt3.mat              a lone object
//	utt4 gunzip -c utt4.gz |   a command, run only with Options.AllowCommands
//
// A relative path is sought from the working folder, as in Kaldi, and then
// beside the script. A script is known by its content, so "scp:" is optional.
// With "p" in the specifier, as in "ark,p:", a fault is only a warning: a script
// skips the entry, and an archive ends there.
//
// In binary, a token is followed by a space, and a number is a size byte and
// then its bytes, least significant first.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats"
)

// Read yields what object makes of each entry of an archive or script. The key
// of a lone object is empty. object reports a fault with [Decoder.Failf].
func Read[T any](in *formats.Input, object func(key string, d *Decoder) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if isScript(in) {
			readScript(in, object, yield)
			return
		}
		var none T
		d := newDecoder(in)
		for first := true; d.More(); first = false {
			var key string
			lone := first && isLone(d.Peek(4))
			if !lone {
				key = d.key()
			}
			d.begin()
			item := object(key, d)
			if lone && d.More() {
				d.Failf("found %.20q after an object with no key, expected the end of the file", d.Word())
			}
			switch {
			case d.err != nil && in.Specifier.Permissive:
				in.Options.Warnf(formats.Position{}, "skipped", "skipped the rest of the archive: %v", inEntry(key, d.err))
				return
			case d.err != nil && !first && errors.Is(d.err, errCutShort):
				yield(none, fmt.Errorf("%w; put ark,p: before its name to read the entries that are whole", inEntry(key, d.err)))
				return
			case d.err != nil:
				yield(none, inEntry(key, d.err))
				return
			}
			if !yield(item, nil) {
				return
			}
		}
		if d.err != nil {
			yield(none, d.err)
		}
	}
}

// inEntry adds the key to a decoder's error.
func inEntry(key string, err error) error {
	if placed, ok := err.(*formats.Error); ok && key != "" { //nolint:errorlint // a decoder's errors are not wrapped
		return &formats.Error{Position: placed.Position, Err: fmt.Errorf("in %.80q: %w", key, placed.Err)}
	}
	return err
}

// key reads a key and the blank after it.
func (d *Decoder) key() string {
	// Files joined with cat carry a byte-order mark in front of each part.
	word := bytes.TrimPrefix(d.run(false), []byte("\xef\xbb\xbf"))
	if !validKey(word) {
		d.Failf("found %.20q, expected a key", word)
		return ""
	}
	if c, ok := d.next(); ok && (c == ' ' || c == '\t') {
		d.advance(c)
	}
	return string(word)
}

func validKey(key []byte) bool {
	return len(key) > 0 && len(key) <= maxToken && !slices.ContainsFunc(key, func(c byte) bool { return c <= ' ' || c == 0x7f })
}

// fstMagic begins a binary lattice.
const fstMagic = "\xd6\xfd\xb2\x7e"

// isLone reports whether head starts with an object instead of a key.
func isLone(head []byte) bool {
	return bytes.HasPrefix(head, []byte(marker)) || bytes.HasPrefix(head, []byte(fstMagic)) ||
		len(head) > 1 && head[0] == '[' && (isSpace(head[1]) || bytes.IndexByte([]byte("]-.0123456789"), head[1]) >= 0)
}

// firstObject returns what follows the first key in the head of an archive.
func firstObject(head []byte) (object []byte, ok bool) {
	head = bytes.TrimLeft(head, " \t\r\n")
	if isLone(head) {
		return head, true
	}
	end := slices.IndexFunc(head, isSpace)
	if end < 0 || !validKey(head[:end]) {
		return nil, false
	}
	if head[end] != '\n' {
		end++
	}
	return head[end:], true
}

// Sniff judges a table by its first object, following a script to it. judge
// sees up to 64 KiB from the object's start, with the marker "\x00B" if it has
// one. A script whose first object is out of reach is [formats.Possible], so
// that reading it gives the cause.
func Sniff(in *formats.Input, judge func(object []byte) formats.Confidence) formats.Confidence {
	if isScript(in) {
		return sniffScript(in, judge)
	}
	head, _ := objectHead(in)
	if object, ok := firstObject(head); ok {
		return judge(object)
	}
	if in.Specifier.Archive && len(bytes.TrimSpace(head)) == 0 {
		return formats.Possible // an empty table
	}
	return formats.No
}
