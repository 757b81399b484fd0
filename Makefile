# Unless it says otherwise, a target needs only Go, Python 3.10 or later, and make.

PYTHON ?= python3

# One setting for the tests, the tools and the wheel, so that each dependency is compiled once.
export CGO_ENABLED ?= 0

# pip leaves it to Python to compile the few modules that are used, which must then be kept.
unexport PYTHONDONTWRITEBYTECODE

tool = go tool -modfile=.ci/tools/$(1)/go.mod
pip = .venv/bin/python -m pip --quiet --disable-pip-version-check

releases = $(wildcard integration/release/testdata/*)

.PHONY: build test test-go test-golden test-python test-long venv check-release
.PHONY: test-gridengine test-r-packages test-windows test-windows-wheel test-httr2 dist lint lint-go lint-proto lint-python generate clean

build:
	go build -o bin/ ./clients/cmd/leadline

# A test that lacks PostgreSQL, Slurm, R, Chromium or ../shared is skipped, and listed with its reason.
test: test-go test-golden test-python

test-go: venv
	@mkdir -p build
	$(call tool,test) gotestsum --junitfile build/go-tests.xml -- -count=1 -vet=off -timeout=20m ./...

# The recorded searches hold for the pure Go loops, which round alike on every processor.
test-golden:
	@mkdir -p build
	$(call tool,test) gotestsum --junitfile build/golden-tests.xml -- -count=1 -vet=off -tags purego -run Golden ./core

test-python: venv
	.venv/bin/python -m pytest clients/python -q -ra -m 'not long' --junitxml=build/python-tests.xml

# Only the tests in files with the build tag "long", so that none of make test runs twice.
long_files = $(shell grep -rl --include='*_test.go' '^//go:build long' clients core integration server)
long_tests = $(shell sed -n 's/^func \(Test[A-Za-z0-9_]*\).*/\1/p' $(long_files) </dev/null | paste -s -d '|' -)

test-long: venv
	@mkdir -p build
	$(call tool,test) gotestsum --junitfile build/long-tests.xml -- -count=1 -vet=off -timeout=30m \
		-tags long -run '^($(long_tests))$$' $(addprefix ./,$(sort $(dir $(long_files))))
	.venv/bin/python -m pytest clients/python -q -ra -m long --junitxml=build/python-long-tests.xml

# The protos and the Go API against each release's. The rest of what they promised is in the tests.
check-release:
	go build -C .ci/tools/test -o '$(CURDIR)/build/' ./goapi
	for release in $(releases); do \
		$(call tool,buf) buf breaking --against $$release/protos.binpb && build/goapi $$release/go-api || exit; \
	done

# Also needs the R packages MSEtool, Slick and FLCore.
test-r-packages:
	CI=true go test -count=1 -vet=off -timeout=60m -v -tags rpackages -run '^TestTheGuides' ./integration

# For root. Also needs Debian's gridengine-master, gridengine-exec, gridengine-client and iproute2.
test-gridengine:
	CI=true go test -count=1 -vet=off -parallel 8 -tags gridengine -run '^TestGridEngine' ./integration

# These take -trimpath, and so compile every dependency anew: minutes for each system.
test-windows test-windows-wheel dist: export GOFLAGS += -trimpath

# Also needs Debian's wine, wine64 and binutils-mingw-w64-x86-64.
test-windows:
	.ci/wine binary

# Needs the same, and micromamba.
test-windows-wheel: venv
	.ci/wine wheel

# Also needs micromamba. VERSIONS=1.0.5 tries only that one.
test-httr2: build
	.ci/httr2 $(VERSIONS)

# PLATFORMS=windows/amd64 builds only that one.
dist: venv
	.venv/bin/python .ci/dist.py dist $(PLATFORMS)

venv: .venv/test.txt

# A copy of each list of requirements marks it as installed.
.venv/%.txt: .ci/tools/python/%.txt | .venv/bin/python
	$(pip) install --no-compile --requirement $<
	cp $< $@

.venv/bin/python:
	$(PYTHON) -m venv --clear .venv

lint: lint-go lint-proto lint-python

# golangci-lint includes go vet.
lint-go:
	go vet -C integration/peers/stocks
	$(call tool,lint) golangci-lint run
	$(call tool,lint) golangci-lint run --build-tags purego ./core/...

lint-proto:
	$(call tool,buf) buf lint
	$(call tool,buf) buf format --diff --exit-code

lint-python: .venv/test.txt .venv/lint.txt
	.venv/bin/ruff check
	.venv/bin/ruff format --diff
	cd clients/python && ../../.venv/bin/mypy
	.venv/bin/mypy --strict .ci/dist.py
	cd integration/peers && ../../.venv/bin/mypy

# Also needs protoc and its gRPC plugin: Debian's protobuf-compiler and protobuf-compiler-grpc.
generate:
	$(call tool,buf) buf generate

clean:
	rm -rf .venv bin build dist
