package mfa_test

import (
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }
