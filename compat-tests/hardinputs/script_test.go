// Package hardinputs_test tries the commands on files as people really have them.
package hardinputs_test

import (
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata/script") }
