VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME ?= 2m

.PHONY: build test test-long compat race lint lint-web bench fuzz dist generate

build:
	CGO_ENABLED=0 go build -o bin/gllcds ./cmd/gllcds

test:
	go test -short ./...

# The quick tests again, with the slow ones and those that need other programs.
test-long:
	go test -timeout 25m ./...

# The Go API against that of each release. The tests read the checkout, of which Go's cache knows nothing.
compat:
	go test -C tools/compat -count=1 ./...

race:
	go test -race -short -timeout 25m ./...

bin/golangci-lint: tools/lint/go.mod
	go build -C tools/lint -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

# Only this target needs Node. The page's scripts run as they are written.
lint-web:
	npm ci --prefix tools/web --no-audit --no-fund
	tools/web/node_modules/.bin/tsc -p tools/web
	tools/web/node_modules/.bin/biome lint --config-path tools/web/biome.jsonc --error-on-warnings internal/export/*/page/*.js

lint: bin/golangci-lint
	bin/golangci-lint run
	cd tools/asm && ../../bin/golangci-lint run
	cd tools/compat && ../../bin/golangci-lint run

# The targets are set for AVX2, which most machines have. CPU= takes all that this one has, and CPU=cpu.avx2=off plain Go.
CPU ?= $(if $(filter amd64,$(shell go env GOARCH)),cpu.avx512f=off)

# One package at a time, so that no benchmark disturbs another.
bench:
	GODEBUG=$(CPU) go test -p 1 -timeout 2h -run '^$$' -bench '^BenchmarkTarget' \
		$$(grep -rl --include='*_test.go' '^func BenchmarkTarget' . | xargs -n 1 dirname | sort -u)

fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z0-9]*' . | while IFS=': ' read -r file _ name; do \
		echo "$$file $$name"; go test -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s "$$(dirname "$$file")"; \
	done

dist:
	rm -rf dist
	go run ./tools/dist $(VERSION)

generate:
	go generate ./...
	go run ./cmd/gllcds export formats -o docs/formats.md
	go test ./config -run Manual -update
