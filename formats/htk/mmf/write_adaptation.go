package mmf

import (
	"cmp"

	"github.com/accentkit/accentkit/formats/hmm"
)

func (e *encoder) transform(t *hmm.Transform) {
	if t.BaseClasses == nil {
		e.fail("the transform has no base classes")
		return
	}
	if e.keyword(kAdaptKind); t.FromTree {
		e.text("TREE\n")
	} else {
		e.text("BASE\n")
	}
	e.keyword(kBaseClass).part(hmm.MacroOf(t.BaseClasses))
	if t.Parent != nil {
		e.keyword(kParentXform).part(hmm.MacroOf(t.Parent))
	}
	e.keyword(kXformSet).line()
	e.keyword(kXformKind).text(string(t.Kind) + "\n")
	e.keyword(kNumXforms).longs(len(t.Linear)).line()
	for i, l := range t.Linear {
		e.keyword(kLinXform).longs(i + 1).line()
		e.part(hmm.MacroOf(l))
	}
	e.keyword(kXformWgtSet).line()
	for class, number := range t.Assignment {
		e.keyword(kClassXform).longs(class+1, number).line()
	}
}

func (e *encoder) linear(l *hmm.Linear) {
	e.keyword(kVecSize).longs(l.Size).line()
	if l.Bias != nil {
		e.keyword(kOffset).line()
		e.optionalVector(hmm.BiasMacro, l.Bias)
	}
	if l.LogDet != 0 {
		e.keyword(kLogDet).floats(l.LogDet).line()
	}
	e.keyword(kBlockInfo).longs(len(l.Blocks))
	for _, b := range l.Blocks {
		e.longs(b.Rows)
	}
	e.line()
	for i, b := range l.Blocks {
		e.keyword(kBlock).longs(i + 1).line()
		e.part(hmm.MacroOf(b))
	}
	e.optionalVector(hmm.VarianceMacro, l.VarianceFloor)
}

func (e *encoder) baseClasses(b *hmm.BaseClasses) {
	e.keyword(kMMFIDMask).word(" ", cmp.Or(b.Mask, "*")).text("\n")
	e.keyword(kParameters).text(" " + cmp.Or(b.Parameters, "MIXBASE") + "\n")
	if len(b.StreamWidths) > 0 {
		e.keyword(kStreamInfo).shorts(len(b.StreamWidths)).shorts(b.StreamWidths...).line()
	}
	e.keyword(kNumClasses).longs(len(b.Classes)).line()
	for i, items := range b.Classes {
		e.keyword(kClass).longs(i + 1).text(" " + items + "\n")
	}
}

func (e *encoder) regressionTree(t *hmm.RegressionTree) {
	if t.BaseClasses == nil {
		e.fail("the regression tree has no base classes")
		return
	}
	e.keyword(kBaseClass).part(hmm.MacroOf(t.BaseClasses))
	for _, n := range t.Nodes {
		if len(n.Children) == 0 {
			e.keyword(kTNode).longs(n.Number, len(n.Classes)).longs(n.Classes...).line()
			continue
		}
		if e.keyword(kNode).longs(n.Number, len(n.Children)).longs(n.Children...); !e.binary {
			e.text(" \n")
		}
	}
}

func (e *encoder) inputTransform(t *hmm.InputTransform) {
	e.keyword(kMMFIDMask).word(" ", cmp.Or(t.Mask, "*")).text(" <" + t.FeatureKind.String() + ">")
	if t.BeforeQualifiers {
		e.keyword(kPreQual)
	}
	e.line()
	e.keyword(kLinXform).part(hmm.MacroOf(t.Linear))
}
