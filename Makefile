.PHONY: build test lint

build:
	CGO_ENABLED=0 go build -o bin/gllcds ./cmd/gllcds

test:
	go test -timeout 30m ./...

bin/golangci-lint: tools/lint/go.mod
	go build -C tools/lint -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

lint: bin/golangci-lint
	bin/golangci-lint run
