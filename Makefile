# TESTFLAGS=-race needs a C compiler; everything else needs only Go.
TESTFLAGS ?=
FUZZTIME ?= 2m
# Property tests draw the same cases on every run, unless the seed is changed.
export RAPID_SEED ?= 1

.PHONY: build test lint api golden bench fuzz

build:
	CGO_ENABLED=0 go build -o bin/ ./tools/accentkit

test:
	go test $(TESTFLAGS) ./...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	golangci-lint run ./...
	go vet ./...

# Fails if the exported API is incompatible with the release's.
api:
	.ci/apidiff

# Remakes the golden files with the real toolkits; needs HTK_BIN and KALDI_BIN.
golden:
	@set -e; for script in compat-tests/*/golden.sh; do echo $$script; (cd $$(dirname $$script) && ./golden.sh); done

# Times accentkit beside the real toolkits; needs HTK_BIN, KALDI_BIN, KALDI_RECIPE and ../shared.
bench:
	go run ./compat-tests/bench $(BENCHFLAGS)

# Runs each fuzz target for FUZZTIME.
fuzz:
	@set -e; go test -list '^Fuzz' ./... | awk '/^Fuzz/ { t[n++] = $$1 } /^ok/ { while (n) print $$2, t[--n] }' | \
	while read -r package target; do go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $$package; done
