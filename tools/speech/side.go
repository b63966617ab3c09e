package speech

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// sideFiles locates a file for each speaker, or side of a conversation, such as
// HCompV -c writes.
type sideFiles struct{ setting, dir, mask, pathMask string }

func readSideFiles(scope *config.Scope, prefix string) sideFiles {
	return sideFiles{prefix, scope.String(prefix+"DIR", ""), scope.String(prefix+"MASK", ""), scope.String(prefix+"PATHMASK", "")}
}

func (f sideFiles) path(data string) (string, error) {
	if f.mask == "" {
		return "", fmt.Errorf("%sDIR needs %[1]sMASK", f.setting)
	}
	var parts []string
	for _, m := range []string{f.pathMask, f.mask} {
		part, ok := config.MatchMask(m, data)
		if !ok && m != "" {
			return "", fmt.Errorf("the name does not fit the %s mask %q", f.setting, m)
		}
		parts = append(parts, part)
	}
	return filepath.Join(f.dir, filepath.Join(parts...)), nil
}

// normalise applies CMEANDIR, if asked, and VARSCALEDIR.
func (s *source) normalise(u *Utterance, m *feature.Matrix, removeMean bool) (*feature.Matrix, error) {
	var mean, scale []float64
	if removeMean {
		path, err := s.settings.means.path(u.Path)
		if err != nil {
			return nil, err
		}
		n, _ := m.Kind.Coefficients(m.Dim)
		if m.Kind.Has(feature.ZerothCoeff) && (m.Kind.Has(feature.Energy) || !m.Kind.Has(feature.NoEnergy)) {
			n++
		}
		if mean, err = s.vector(path, "<MEAN>", n, math.MaxInt); err != nil {
			return nil, err
		}
		mean = mean[:n]
	}
	if s.settings.variances.dir != "" {
		if s.settings.globalVariance == "" {
			return nil, errors.New("VARSCALEDIR needs VARSCALEFN")
		}
		path, err := s.settings.variances.path(u.Path)
		if err != nil {
			return nil, err
		}
		own, ownErr := s.vector(path, "<VARIANCE>", m.Dim, m.Dim)
		global, err := s.vector(s.settings.globalVariance, "<VARSCALE>", m.Dim, m.Dim)
		if err = errors.Join(ownErr, err); err != nil {
			return nil, err
		}
		for i := range own {
			scale = append(scale, math.Sqrt(global[i]/own[i]))
		}
	}
	return frontend.Standardise(m, mean, scale), nil
}

func (s *source) vector(path, tag string, least, most int) ([]float64, error) {
	v, err := s.vectors.get(tag+path, func() ([]float64, error) { return readVector(path, tag, s.opts.Files) })
	if err == nil && (len(v) < least || len(v) > most) {
		err = formats.Position{File: path}.Errorf("%s has %d values, expected %d", tag, len(v), least)
	}
	return v, err
}

// readVector reads the count and the numbers that follow a tag.
func readVector(path, tag string, opts formats.Options) ([]float64, error) {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	var values []float64
	found, count := false, 0
	lines := in.Lines()
	for lines.Next() {
		for i, field := range lines.Fields() {
			switch v, ok := formats.ParseNumber(field); {
			case !found:
				found = strings.EqualFold(field, tag)
			case count == 0:
				if count, err = strconv.Atoi(field); err != nil || count < 1 || count > formats.MaxDimension {
					return nil, lines.Field(i).Errorf("found %.40q, expected the size of %s", field, tag)
				}
			case !ok || v <= 0 && tag != "<MEAN>":
				return nil, lines.Field(i).Errorf("found %.40q, expected a number of %s; a variance must be positive", field, tag)
			default:
				if values = append(values, v); len(values) == count {
					return values, nil
				}
			}
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	return nil, in.Errorf("the file ends before a complete %s", tag)
}
