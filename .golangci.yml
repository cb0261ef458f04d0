version: "2"

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

linters:
  default: standard
  enable: [depguard, errorlint, nilerr, revive, unconvert, unparam, testifylint, copyloopvar, intrange, nolintlint]
  exclusions:
    presets: [std-error-handling]
  settings:
    testifylint:
      disable: [require-error, go-require, float-compare]
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: error-strings
        - name: receiver-naming
        - name: indent-error-flow
        - name: superfluous-else
    # The import rules of docs/architecture.md. Tests may reach across them.
    depguard:
      rules:
        codec:
          files: ["**/codec/**", "!$test"]
          list-mode: lax
          deny: &ours [{pkg: github.com/gllcds/gllcds, desc: see docs/architecture.md}]
          allow:
            - github.com/gllcds/gllcds/codec
        format:
          files: ["**/internal/format/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
            - github.com/gllcds/gllcds/internal/suggest
            - github.com/gllcds/gllcds/internal/textfile
        config:
          files: ["**/internal/config/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
            - github.com/gllcds/gllcds/internal/config
            - github.com/gllcds/gllcds/internal/suggest
            - github.com/gllcds/gllcds/internal/textfile
        instruments:
          files: ["**/internal/instruments/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
            - github.com/gllcds/gllcds/internal/instruments
            - github.com/gllcds/gllcds/internal/memo
            - github.com/gllcds/gllcds/internal/suggest
            - github.com/gllcds/gllcds/internal/textfile
        buffers:
          files: ["**/internal/buffers/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
        dms:
          files: ["**/internal/dms/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
        mds:
          files: ["**/internal/mds/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
        cds:
          files: ["**/internal/cds/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
            - github.com/gllcds/gllcds/internal/instruments
            - github.com/gllcds/gllcds/internal/buffers
            - github.com/gllcds/gllcds/internal/dms
            - github.com/gllcds/gllcds/internal/mds
            - github.com/gllcds/gllcds/internal/cds
            - github.com/gllcds/gllcds/internal/queue
        sim:
          files: ["**/internal/sim/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
            - github.com/gllcds/gllcds/internal/instruments
            - github.com/gllcds/gllcds/internal/buffers
            - github.com/gllcds/gllcds/internal/dms
            - github.com/gllcds/gllcds/internal/mds
            - github.com/gllcds/gllcds/internal/cds
            - github.com/gllcds/gllcds/internal/queue
            - github.com/gllcds/gllcds/internal/config
        ground:
          files: ["**/internal/ground/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/phrase
            - github.com/gllcds/gllcds/internal/ground
            - github.com/gllcds/gllcds/internal/suggest
            - github.com/gllcds/gllcds/internal/textfile
        queue:
          files: ["**/internal/queue/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            - github.com/gllcds/gllcds/internal/format
        sweep:
          files: ["**/internal/sweep/**", "!$test"]
          deny:
            - {pkg: github.com/gllcds/gllcds/internal/ground, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/internal/export, desc: see docs/architecture.md}
        scenarios:
          files: ["**/scenarios/**", "!$test"]
          list-mode: lax
          deny: *ours
