# Snapshot builds only: goreleaser release --snapshot --clean
version: 2
project_name: accentkit
builds:
  - main: ./tools/accentkit
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/accentkit/accentkit/internal/version.version={{.Version}}"]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [LICENSE, README.md, docs/*]
snapshot:
  version_template: "snapshot-{{.ShortCommit}}"
changelog:
  disable: true
release:
  disable: true
