# Every target but generate needs only Go, Python 3.10 or later, and make.

PYTHON ?= python3

# One setting for the tests, the tools and the wheel, so that each dependency is compiled once.
export CGO_ENABLED ?= 0

# pip leaves it to Python to compile the few modules that are used, which must then be kept.
unexport PYTHONDONTWRITEBYTECODE

tool = go tool -modfile=.ci/tools/$(1)/go.mod
pip = .venv/bin/python -m pip --quiet --disable-pip-version-check

.PHONY: build test test-go test-python venv lint lint-go lint-proto lint-python generate clean

build:
	go build -o bin/ ./clients/cmd/leadline

# A test that lacks PostgreSQL, Slurm, R, Chromium or ../shared is skipped, and listed with its reason.
test: test-go test-python

test-go: venv
	@mkdir -p build
	$(call tool,test) gotestsum --junitfile build/go-tests.xml -- -count=1 -vet=off -timeout=20m ./...

test-python: venv
	.venv/bin/python -m pytest clients/python -q -ra --junitxml=build/python-tests.xml

venv: .venv/test.txt

# A copy of each list of requirements marks it as installed.
.venv/%.txt: .ci/tools/python/%.txt | .venv/bin/python
	$(pip) install --no-compile --requirement $<
	cp $< $@

.venv/bin/python:
	$(PYTHON) -m venv --clear .venv

lint: lint-go lint-proto lint-python

lint-go:
	go vet ./...
	$(call tool,lint) golangci-lint run

lint-proto:
	$(call tool,buf) buf lint
	$(call tool,buf) buf format --diff --exit-code

lint-python: .venv/test.txt .venv/lint.txt
	.venv/bin/ruff check
	.venv/bin/ruff format --diff
	cd clients/python && ../../.venv/bin/mypy
	cd integration/peers && ../../.venv/bin/mypy

# Also needs protoc and its gRPC plugin: Debian's protobuf-compiler and protobuf-compiler-grpc.
generate:
	$(call tool,buf) buf generate

clean:
	rm -rf .venv bin build
