#!/bin/sh
# Remakes testdata/golden by running real HTK on each line of testdata/cases.
exec "$(dirname "$0")/../labeledit/golden.sh" "$(dirname "$0")/testdata"
