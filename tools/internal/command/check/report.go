package check

import (
	"fmt"
	"io"
	"strings"

	library "github.com/accentkit/accentkit/tools/check"
)

func writeReport(w io.Writer, r *library.Report, most int) {
	for _, f := range r.Files {
		if f.Format != "" {
			fmt.Fprintf(w, "%s: read as %s\n", f.Name, f.Format)
		}
	}
	if len(r.Changes) > 0 {
		fmt.Fprintf(w, "\n%s\n", count(len(r.Changes), "change"))
	}
	for _, c := range r.Changes {
		fmt.Fprintf(w, "  %s: %s\n", c.Position, c.Message)
	}
	for _, path := range r.Written {
		fmt.Fprintf(w, "wrote %s\n", path)
	}
	for rest := r.Problems; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Code == rest[0].Code && rest[n].Severity == rest[0].Severity {
			n++
		}
		fmt.Fprintf(w, "\n%s: %s\n", rest[0].Code, count(n, string(rest[0].Severity)))
		for i, p := range rest[:n] {
			if i >= most {
				fmt.Fprintf(w, "  and %d more; --most or --json shows them\n", n-i)
				break
			}
			fmt.Fprintf(w, "  %s\n", p)
		}
		rest = rest[n:]
	}
	if len(r.Uncompared) > 0 {
		fmt.Fprintf(w, "\nchecked alone, and not compared with any other file: %s\n", strings.Join(r.Uncompared, ", "))
	}
	if len(r.Problems)+len(r.Uncompared) == 0 {
		fmt.Fprintln(w, "\nno problems")
	} else {
		fmt.Fprintf(w, "\n%s, %s\n", count(r.Errors, "error"), count(r.Warnings, "warning"))
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
