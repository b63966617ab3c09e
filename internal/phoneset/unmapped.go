package phoneset

import (
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// WarnUnmapped tells what a transform with the map at mapPath left alone.
func WarnUnmapped(opts formats.Options, mapPath string, r bilingual.Report) {
	if len(r.Unused) > 0 {
		opts.Warnf(formats.Position{}, "", "%s: no target model is called %s", mapPath, strings.Join(r.Unused, " "))
	}
	var speech []string
	for _, phone := range r.Unmapped {
		if !phonetics.IsSilence(phone) {
			speech = append(speech, phone)
		}
	}
	if len(speech) > 0 {
		opts.Warnf(formats.Position{}, "", "left alone, being unmapped or tee models: %s", strings.Join(speech, " "))
	}
	if len(r.Held) > 0 {
		opts.Warnf(formats.Position{}, "", "parameters shared with a model that is left alone did not change in: %s", strings.Join(r.Held[:min(len(r.Held), 10)], " "))
	}
}
