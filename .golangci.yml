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
    rules:
      # A seal.Box is reached only through a generic interface, which this linter cannot follow.
      - {linters: [unused], text: (field|type) sealed}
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
          files: ["${base-path}/codec/**", "${base-path}/scenarios/**", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/gllcds/gllcds, desc: see docs/architecture.md}]
          allow:
            - github.com/gllcds/gllcds/codec
        format:
          files: ["${base-path}/format/**", "${base-path}/buffers/**", "${base-path}/dms/**", "${base-path}/mds/**", "!$test"]
          list-mode: lax
          deny: [{pkg: github.com/gllcds/gllcds, desc: see docs/architecture.md}]
          allow:
            - github.com/gllcds/gllcds/codec
            - github.com/gllcds/gllcds/format
            - github.com/gllcds/gllcds/internal/format
            - github.com/gllcds/gllcds/internal/messages
        spacecraft:
          files: ["${base-path}/cds/**", "${base-path}/instruments/**", "!$test"]
          deny:
            - {pkg: github.com/gllcds/gllcds/ground/channel, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/ground/receiver, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/ground/score, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/internal/decode, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/internal/export, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/internal/validate, desc: see docs/architecture.md}
        ground:
          files: ["${base-path}/ground/**", "${base-path}/internal/decode/**", "${base-path}/internal/validate/**", "!$test"]
          deny:
            - {pkg: github.com/gllcds/gllcds/cds, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/instruments, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/buffers, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/mds, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/internal/run/sim, desc: see docs/architecture.md}
            - {pkg: github.com/gllcds/gllcds/internal/export/runfolder, desc: see docs/architecture.md}
