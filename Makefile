VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME ?= 2m

.PHONY: build test race lint bench fuzz dist generate

build:
	CGO_ENABLED=0 go build -o bin/gllcds ./cmd/gllcds

test:
	go test -timeout 40m ./...

race:
	go test -race -short -timeout 40m ./...

bin/golangci-lint: tools/lint/go.mod
	go build -C tools/lint -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

lint: bin/golangci-lint
	bin/golangci-lint run
	cd tools/asm && ../../bin/golangci-lint run

# One package at a time, so that no benchmark disturbs another.
bench:
	go test -p 1 -timeout 2h -run '^$$' -bench '^BenchmarkTarget' \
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
