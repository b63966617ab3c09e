package formats

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\xef\xbb\xbf"

// Text returns the input as text: UTF-16 and [Options.Encoding] are converted
// to UTF-8, a byte-order mark is removed, and every line ends in "\n". Where
// lines end in LF, a CR inside one becomes a space. Other bytes pass through.
func (in *Input) Text() *bufio.Reader {
	return bufio.NewReaderSize(decodeText(in.Reader, in.Head(), in.Options.Encoding), headSize)
}

// TextHead returns the whole lines of [Input.Head] as [Input.Text] gives them.
// It is nil for binary data.
func (in *Input) TextHead() []byte {
	if in.textHead == nil {
		text, _ := io.ReadAll(decodeText(bytes.NewReader(in.Head()), in.Head(), in.Options.Encoding))
		if end := bytes.LastIndexByte(text, '\n'); !in.Whole() && end >= 0 {
			text = text[:end+1]
		}
		in.textHead = text
	}
	if bytes.IndexByte(in.textHead, 0) >= 0 {
		return nil
	}
	return in.textHead
}

// forSniffing returns the head of UTF-16 text as UTF-8, so that its bytes cannot
// pass for a binary header, and any other input as it is.
func (in *Input) forSniffing() *Input {
	head := in.Head()
	if !bytes.HasPrefix(head, []byte("\xff\xfe")) && !bytes.HasPrefix(head, []byte("\xfe\xff")) || len(in.TextHead()) == 0 {
		return in
	}
	opts := in.Options
	opts.Encoding = ""
	return &Input{Reader: bufio.NewReaderSize(bytes.NewReader(in.TextHead()), headSize), Name: in.Name, Specifier: in.Specifier, Options: opts}
}

// HeadFields returns the fields of each line of [Input.TextHead] that has any,
// for at most 1,000 lines. Sniffers share the fields, and must not change them.
func (in *Input) HeadFields() [][]string {
	if in.headRows != nil {
		return slices.Clone(in.headRows)
	}
	rows := [][]string{}
	for line := range strings.SplitSeq(string(in.TextHead()), "\n") {
		if fields := Fields(strings.TrimPrefix(line, byteOrderMark)); len(fields) > 0 {
			if rows = append(rows, fields); len(rows) == 1000 {
				break
			}
		}
	}
	in.headRows = rows
	return slices.Clone(rows)
}

func lookupEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return encoding.Nop, nil
	}
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), strings.ReplaceAll(name, "-", "_")} {
		if e, err := htmlindex.Get(spelling); err == nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q; try utf-8, latin1, gbk, big5, euc-jp or shift_jis", name)
}

func decodeText(r io.Reader, head []byte, name string) io.Reader {
	e := wideEncoding(head)
	if e == nil && !bytes.HasPrefix(head, []byte(byteOrderMark)) {
		e, _ = lookupEncoding(name) // NewInput has refused an unknown name
	}
	if e != nil && e != encoding.Nop {
		r = transform.NewReader(r, e.NewDecoder())
		head, _ = e.NewDecoder().Bytes(head)
	}
	if endsLinesWithCR(head) {
		return transform.NewReader(r, &lineEnds{loneCR: '\n'})
	}
	return transform.NewReader(r, &lineEnds{loneCR: ' '})
}

// endsLinesWithCR reports whether text has no LF, other than a last one that an
// editor put after several lines.
func endsLinesWithCR(head []byte) bool {
	body, _, found := bytes.Cut(head, []byte("\n"))
	if !found {
		return bytes.IndexByte(head, '\r') >= 0
	}
	body = bytes.TrimRight(body, "\r")
	return len(bytes.TrimSpace(head[len(body):])) == 0 &&
		bytes.Count(body, []byte("\r"))-bytes.Count(body, []byte("\r "))-bytes.Count(body, []byte("\r\t")) > 0
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 without
// one by the zero half of its ASCII characters.
func wideEncoding(head []byte) encoding.Encoding {
	switch s := string(head[:min(len(head), 4)]); {
	case s == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case s == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(s, "\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(s, "\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	var ascii [2]int // by the index of the non-zero byte
	units := min(len(head), 512) / 2
	for i := range units {
		a, b := head[2*i], head[2*i+1]
		switch c := a | b; {
		case a != 0 && b != 0:
		case c < ' ' && c != '\t' && c != '\n' && c != '\r':
			return nil
		case b == 0:
			ascii[0]++
		default:
			ascii[1]++
		}
	}
	switch {
	case ascii[0] > units/3 && ascii[0] > 4*ascii[1]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case ascii[1] > units/3 && ascii[1] > 4*ascii[0]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// lineEnds drops a leading byte-order mark, and turns CRLF into LF and any other CR into loneCR.
type lineEnds struct {
	loneCR  byte
	started bool
}

func (t *lineEnds) Reset() { t.started = false }

func (t *lineEnds) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if !t.started {
		if len(src) < len(byteOrderMark) && !atEOF {
			return 0, 0, transform.ErrShortSrc
		}
		t.started = true
		nSrc = len(src) - len(bytes.TrimPrefix(src, []byte(byteOrderMark)))
	}
	for nSrc < len(src) {
		if nDst == len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		switch rest := src[nSrc+1:]; {
		case src[nSrc] == '\r' && len(rest) == 0 && !atEOF:
			return nDst, nSrc, transform.ErrShortSrc
		case src[nSrc] == '\r' && len(rest) > 0 && (rest[0] == '\n' || rest[0] == '\r' && t.loneCR == ' '):
			nSrc++
		case src[nSrc] == '\r':
			if dst[nDst] = t.loneCR; len(rest) == 0 {
				dst[nDst] = '\n'
			}
			nDst, nSrc = nDst+1, nSrc+1
		default:
			run, _, _ := bytes.Cut(src[nSrc:], []byte{'\r'})
			n := copy(dst[nDst:], run)
			nDst, nSrc = nDst+n, nSrc+n
		}
	}
	return nDst, nSrc, nil
}
