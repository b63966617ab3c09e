package speech

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

type loader struct {
	Options
	target     feature.Kind
	regression frontend.Regression
	period     int64
}

func newLoader(opts Options) (*loader, error) {
	s := opts.Config.For("HPARM")
	l := &loader{Options: opts, period: 100_000}
	var err error
	if l.target, err = feature.ParseKind(s.String("TARGETKIND", "ANON")); err != nil {
		return nil, err
	}
	l.regression = frontend.Regression{
		Windows: [3]int{s.Int("DELTAWINDOW", 2), s.Int("ACCWINDOW", 2), s.Int("THIRDWINDOW", 2)},
		Simple:  s.Bool("SIMPLEDIFFS", false),
	}
	return l, s.Err()
}

func (l *loader) convert(_ *Utterance, item formats.Item) (*feature.Matrix, error) {
	m, ok := item.(*feature.Matrix)
	if !ok {
		return nil, errors.New("expected features")
	}
	kind := l.target
	switch {
	case kind == feature.Anon && l.Dim > 0:
		kind = l.Kind
	case kind == feature.Anon:
		kind = m.Kind
	case kind.Base() == feature.Anon:
		kind = kind&^feature.Anon | m.Kind.Base()
	}
	m, err := frontend.Qualify(m, kind, l.regression)
	if err == nil && l.Dim > 0 && (m.Dim != l.Dim || m.Kind != l.Kind.Plain()) {
		err = fmt.Errorf("found %s features of size %d, but the model needs %s of size %d", m.Kind, m.Dim, l.Kind.Plain(), l.Dim)
	}
	return m, err
}
