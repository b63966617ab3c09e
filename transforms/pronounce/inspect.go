package pronounce

import (
	"reflect"

	"github.com/accentkit/accentkit/formats"
)

// Summarise implements [formats.Summariser].
func (a *Accent) Summarise(s *formats.Summary) {
	s.Note("method", string(a.Method))
	s.Add("observed_words", float64(a.Observed))
	s.Add("phones", float64(len(a.Phones)))
	if a.Tables != nil {
		s.Note("context", string(a.Tables.Context))
		s.Add("cells", float64(len(a.Tables.Cells)))
	}
	for _, t := range a.Trees {
		s.Add("leaves", float64((len(t.Nodes)+1)/2))
	}
}

// Check implements [formats.Checker].
func (a *Accent) Check(report func(formats.Problem)) { reportInvalid(a.Validate(), report) }

// Compare implements [formats.Comparer]. It names the parts that differ, and allows no tolerance.
func (a *Accent) Compare(other formats.Item, c *formats.Comparison) { compareFields(a, other, c) }

// Summarise implements [formats.Summariser].
func (s *Space) Summarise(sum *formats.Summary) {
	sum.Add("speakers", float64(len(s.Speakers)))
	sum.Add("clusters", float64(len(centres(s.Speakers, func(o Speaker) int { return o.Cluster }))))
	sum.Add("triphones", float64(len(s.Triphones)))
	sum.Add("dimensions", float64(s.dimensions()))
	sum.Add("components", float64(len(s.Components)))
}

// Check implements [formats.Checker].
func (s *Space) Check(report func(formats.Problem)) { reportInvalid(s.Validate(), report) }

// Compare implements [formats.Comparer]. It names the parts that differ, and allows no tolerance.
func (s *Space) Compare(other formats.Item, c *formats.Comparison) { compareFields(s, other, c) }

func reportInvalid(err error, report func(formats.Problem)) {
	if err != nil {
		report(formats.Problem{Severity: formats.Fault, Code: "invalid", Message: err.Error()})
	}
}

func compareFields(item, other formats.Item, c *formats.Comparison) {
	if reflect.TypeOf(item) != reflect.TypeOf(other) {
		c.Differ("the second file holds no %s", item.DataKind())
		return
	}
	a, b := reflect.ValueOf(item).Elem(), reflect.ValueOf(other).Elem()
	for i := range a.NumField() {
		if !reflect.DeepEqual(a.Field(i).Interface(), b.Field(i).Interface()) {
			c.Differ("%s: not the same", a.Type().Field(i).Name)
		}
	}
}
