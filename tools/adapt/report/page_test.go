package report_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/tools/adapt/report"
)

// markup stands in every field that comes from a user's files.
const markup = `<s></td><img src=x>&amp;"'`

func sample() *summary.Summary {
	rate, long := 40.0, strings.Repeat("long-file-name/", 20)
	system := &summary.System{WER: 40, Low: 35, High: 45, Words: 100, NativeWER: &rate}
	phones := strings.Fields(strings.Repeat("aa ", 50) + "<s>")
	counts := make([][]int, len(phones))
	for i := range counts {
		counts[i] = make([]int, len(phones)+1)
		counts[i][i], counts[i][0] = 9, 3
	}
	words := []summary.Word{{Text: markup, Edit: "insertion"}, {Text: "\xc4\xe3"}}
	return &summary.Summary{
		Verdict: "Fewer errors.", Changed: true, Measured: true, Notes: []string{markup},
		Inputs: []summary.Input{{Role: "model", Path: markup + long}}, Tuning: &summary.Corpus{},
		Before: system, After: system, Gain: &summary.Gain{},
		Steps:      []summary.Step{{Method: "map", Description: markup, WER: &rate, Share: &rate}},
		Trials:     []summary.Trial{{WER: 50}, {Methods: []string{"map"}, WER: 40, Kept: true}},
		Speakers:   []summary.Speaker{{Name: markup + long, Before: 80, After: 40}},
		Confusions: &summary.Confusions{Phones: phones, Counts: counts},
		Rules:      []summary.Rule{{Rule: markup, Examples: []string{markup}}},
		Space:      []summary.Point{{Speaker: markup}, {Speaker: "b", X: 1, Y: 2, Cluster: 1}},
		Better:     []summary.Sentence{{Name: markup, Reference: markup, Before: words, After: words}},
		Commands:   []summary.Command{{Purpose: "Decode:", Line: markup + long}},
	}
}

func TestARunWithoutSpeechHasAPage(t *testing.T) {
	var page strings.Builder
	err := report.WriteHTML(&page, &summary.Summary{Verdict: "The gain is unmeasured.", Steps: []summary.Step{{Method: "merge"}}})
	if err != nil || !strings.Contains(page.String(), "unmeasured") || strings.Contains(page.String(), `id="errors"`) {
		t.Errorf("%v\n%s", err, &page)
	}
}

func browser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("needs chromium on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(2*time.Minute), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func TestThePageOnAPhone(t *testing.T) {
	ctx := browser(t)
	var page strings.Builder
	if err := report.WriteHTML(&page, sample()); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	type facts struct {
		Width, Elements, Requests int
		BarRatio                  float64
		Sections                  map[string]string
	}
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(path)}
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(360, 740), chromedp.Navigate(address.String())); err != nil {
		t.Fatal(err)
	}
	got, err := chromedp.Run(ctx,
		chromedp.Evaluate[facts](`document.querySelectorAll("details").forEach(d => d.open = true);
			const bars = [...document.querySelectorAll("#speakers .bar")].map(b => b.getBoundingClientRect().width);
			({
				Width: document.documentElement.scrollWidth,
				Elements: document.querySelectorAll("img, s, script").length,
				Requests: performance.getEntriesByType("resource").length,
				BarRatio: bars[0] / bars[1],
				Sections: Object.fromEntries([...document.querySelectorAll("section")].map(s => [s.id, s.textContent])),
			})`))
	if err != nil {
		t.Fatal(err)
	}
	if got.Width > 360 || got.Elements > 0 || got.Requests > 0 || !(got.BarRatio > 1.95 && got.BarRatio < 2.05) {
		t.Errorf("width %d, %d elements from markup, %d requests, bars in the ratio %g", got.Width, got.Elements, got.Requests, got.BarRatio)
	}
	for section, want := range map[string]string{
		"errors": "35.0 to 45.0", "methods": markup, "speakers": markup, "confusions": "<s>", "rules": markup, "space": markup, "sentences": markup, "use": markup,
	} {
		if !strings.Contains(got.Sections[section], want) {
			t.Errorf("the section %q lacks the text %q", section, want)
		}
	}
}
