GO      ?= go
PREFIX  ?= $(HOME)/.local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
MINGW   ?= x86_64-w64-mingw32-gcc
# TAGS=glfw adds the hidden-window context on Linux.
TAGS    ?=

BUILD = $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

# The OpenGL backend loads its libraries at run time, so it needs only a working C compiler.
ifndef CGO_ENABLED
CGO_ENABLED := $(shell $$($(GO) env CC) -include stdlib.h -E - </dev/null >/dev/null 2>&1 && echo 1 || echo 0)
ifeq ($(CGO_ENABLED),0)
$(info No C compiler with headers was found, so this build is CPU-only. For OpenGL: apt install gcc libc6-dev libegl1)
endif
endif
export CGO_ENABLED

# With the GL headers the backend calls OpenGL through go-gl/gl, and otherwise through its built-in loader.
ifndef BINDING
BINDING := $(shell pkg-config --exists gl 2>/dev/null && $$($(GO) env CC) -include GL/glx.h -E - </dev/null >/dev/null 2>&1 && echo gogl)
endif

.PHONY: test-arm64 test-release record-release test-gogl test-division test-drivers
.PHONY: wheel test-wheel lint-python
.PHONY: build demo test test-race test-glfw test-install lint cross generate install dist bench reproduce peers clean

build:
	$(BUILD) -tags '$(BINDING) $(TAGS)' -o build/fenchel ./cmd/fenchel

demo: build
	build/fenchel envelope --expr '(x^2+y^2-1)^2' --grid 4096x4096 --domain=-1.5:1.5 -o build/hull.npy --plot build/hull.png

test:
	$(GO) vet ./...
	$(GO) test ./...

test-race:
	$(GO) test -race -short -timeout 30m ./...

# The NEON kernels against the reference, and the library on them against brute force, under an emulator with no GPU.
ARM64_TEST = env -u CI -u FENCHEL_REQUIRE_GPU CGO_ENABLED=0 GOARCH=arm64 $(GO) test -short -exec qemu-aarch64
test-arm64:
	$(ARM64_TEST) ./cpu -run 'Transformer/neon'
	$(ARM64_TEST) . -run 'MatchesBruteForce|Along.*Exact|Tangents'

test-glfw:
	xvfb-run -a $(GO) test -tags glfw -short ./gpu/...

# "make test" covers the built-in loader.
test-gogl:
	$(GO) test -tags gogl -short ./gpu/...

test-division: build
	.ci/check-division build/fenchel

test-drivers: build
	.ci/fetch-drivers build/drivers
	$(GO) test -tags '$(BINDING) drivers' -c -o build/gpu.test ./gpu
	.ci/check-drivers build/drivers build/gpu.test build/fenchel

test-install: dist
	.ci/check-install dist

# The released API of Go and of Python. "make test" checks the released flags, JSON keys and shards.
test-release:
	.ci/check-release
	cd python && $${PYTHON:-/usr/bin/python3} -B -m unittest discover -s tests -p test_names.py

build/fenchel-release:
	.ci/check-release build/release
	cd build/release && $(BUILD) -o ../fenchel-release ./cmd/fenchel
	rm -r build/release

record-release: build/fenchel-release
	$(GO) test ./cmd/fenchel -run TestReleased -record $(CURDIR)/build/fenchel-release

lint-python:
	flake8
	cd python && mypy fenchel setup.py

lint: lint-python
	golangci-lint run --build-tags glfw,drivers ./...
	golangci-lint run ./gpu/internal/gl
	cd cpu/internal/asm && golangci-lint run ./...

cross:
	for target in windows/amd64 darwin/amd64 darwin/arm64 linux/arm64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) vet ./... || exit 1; \
	done

generate:
	$(GO) generate ./...

install: build
	install -d $(DESTDIR)$(PREFIX)/bin
	install -m 755 build/fenchel $(DESTDIR)$(PREFIX)/bin/fenchel

# archive builds dist/fenchel-VERSION-$(1) with the environment $(2), and packs it with $(3).
define archive
	mkdir -p dist/fenchel-$(VERSION)-$(1)
	$(2) $(BUILD) -tags gogl -o dist/fenchel-$(VERSION)-$(1)/ ./cmd/fenchel
	cp -R README.md LICENSE docs dist/fenchel-$(VERSION)-$(1)
	cd dist && name=fenchel-$(VERSION)-$(1) && $(3) && rm -r $$name
endef
TAR = tar czf $$name.tar.gz $$name
ZIP = zip -qr $$name.zip $$name

dist:
	@command -v $(MINGW) >/dev/null && command -v zip >/dev/null || { echo 'The Windows archive needs: apt install gcc-mingw-w64-x86-64 zip'; exit 1; }
	rm -rf dist
	$(call archive,linux-amd64,CGO_ENABLED=1 GOOS=linux GOARCH=amd64,$(TAR))
	$(call archive,windows-amd64,CGO_ENABLED=1 GOOS=windows GOARCH=amd64 CC=$(MINGW),$(ZIP))
	$(call archive,linux-amd64-cpu,CGO_ENABLED=0 GOOS=linux GOARCH=amd64,$(TAR))
	$(call archive,linux-arm64-cpu,CGO_ENABLED=0 GOOS=linux GOARCH=arm64,$(TAR))
	$(call archive,darwin-amd64-cpu,CGO_ENABLED=0 GOOS=darwin GOARCH=amd64,$(TAR))
	$(call archive,darwin-arm64-cpu,CGO_ENABLED=0 GOOS=darwin GOARCH=arm64,$(TAR))

# The first Python that can build wheels offline.
PYTHON ?= $(shell for python in python3 /usr/bin/python3; do \
	$$python -c 'import setuptools, wheel, pip' 2>/dev/null && echo $$python && break; done)
WHEEL = FENCHEL_VERSION=$(VERSION) GO=$(GO) $(PYTHON) -m pip wheel -q --no-deps --no-index --no-build-isolation -w dist/wheels ./python

# On Linux, the first wheel is for this machine, with OpenGL. The others are CPU-only.
wheel:
	@[ -n "$(PYTHON)" ] || { echo 'Wheels need: apt install python3-pip python3-setuptools python3-wheel'; exit 1; }
	rm -rf dist/wheels python/build
	[ "$$($(GO) env GOOS)" != linux ] || $(WHEEL)
	for target in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(WHEEL) || exit 1; \
	done

test-wheel: wheel
	.ci/check-wheels dist/wheels

bench: build
	build/fenchel bench

# ONLY=pricing runs one folder of bench/reproduce or bench/peers.
ONLY ?= *

reproduce: build
	mkdir -p build/figures
	for run in bench/reproduce/$(ONLY)/main.go; do $(GO) run ./$${run%/*} -out build/figures || exit 1; done

peers: build
	for run in bench/peers/$(ONLY)/main.go; do $(GO) run ./$${run%/*} || exit 1; done

clean:
	rm -rf build dist python/build python/*.egg-info
