GO ?= go
PREFIX ?= /usr/local
BIN ?= bin
DIST ?= dist
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
FUZZTIME ?= 10m
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)

commands := $(patsubst cmd/%/main.go,%,$(wildcard cmd/*/main.go))
root = $(DESTDIR)$(PREFIX)

.PHONY: build demo test fuzz install uninstall dist bench compat completions clean

# Without cgo the binaries are static and start faster. Profile-guided optimisation is left off: the hot
# loops are assembly or make no calls, and it slows the commands a little.
# The second target lets "sudo make install" follow "make" where root has no Go.
build $(BIN)/xmlvalid: go.mod $(shell find cmd internal lib -type f)
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags='-s -w' -o '$(BIN)/' $(commands:%=./cmd/%)

demo: build
	@PATH='$(abspath $(BIN))':"$$PATH" examples/demo.sh

test:
	$(GO) test ./...

# By default Go shrinks each new input for up to a minute, which leaves almost no time to search.
fuzz:
	set -e; for file in $$(grep -rl '^func Fuzz' internal lib tests); do \
		for target in $$(sed -n 's/^func \(Fuzz[^(]*\).*/\1/p' $$file); do \
			$(GO) test ./$${file%/*} -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 100x; \
		done; \
	done

# $(call copy,MODE,FILES,FOLDER) installs FILES in FOLDER under the prefix.
copy = mkdir -p '$(root)/$3' && install -m $1 $2 '$(root)/$3/'

install: $(BIN)/xmlvalid
	$(call copy,755,$(commands:%='$(BIN)/%'),bin)
	$(call copy,644,man/*.1,share/man/man1)
	$(call copy,644,man/*.5,share/man/man5)
	$(call copy,644,man/*.7,share/man/man7)
	$(call copy,644,completions/bash/*,share/bash-completion/completions)
	$(call copy,644,completions/zsh/*,share/zsh/site-functions)
	$(call copy,644,completions/fish/*,share/fish/vendor_completions.d)
	$(call copy,644,LICENSE $(wildcard README.md),share/doc/fcnstools)
	$(call copy,644,docs/*.*,share/doc/fcnstools/docs)
	$(call copy,755,examples/*.sh,share/doc/fcnstools/examples)
	$(call copy,644,examples/*.mk,share/doc/fcnstools/examples)
	$(call copy,644,examples/library/*,share/doc/fcnstools/examples/library)
	$(call copy,644,examples/upload/main.go,share/doc/fcnstools/examples/upload)
	$(call copy,644,examples/upload/dtd/*,share/doc/fcnstools/examples/upload/dtd)

uninstall:
	cd '$(root)' && rm -f $(commands:%=bin/%) \
		$(foreach page,$(notdir $(wildcard man/*.[157])),share/man/man$(subst .,,$(suffix $(page)))/$(page)) \
		$(commands:%=share/bash-completion/completions/%) \
		$(commands:%=share/zsh/site-functions/_%) \
		$(commands:%=share/fish/vendor_completions.d/%.fish)
	rm -rf '$(root)/share/doc/fcnstools'

# Each archive holds what make install puts under a prefix.
dist:
	set -e; for platform in $(PLATFORMS); do \
		name=fcnstools-$(VERSION)-$${platform%/*}-$${platform#*/}; \
		rm -rf '$(DIST)/build' '$(DIST)'/"$$name"; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(MAKE) -s install \
			BIN='$(DIST)/build' DESTDIR='$(DIST)' PREFIX="/$$name"; \
		tar -C '$(DIST)' -czf '$(DIST)'/"$$name.tar.gz" "$$name"; \
		rm -rf '$(DIST)/build' '$(DIST)'/"$$name"; \
	done

bench:
	$(GO) run ./tests/bench $(BENCHFLAGS)

# Compares the working tree with the released commit; see go doc ./tests/compat.
compat:
	$(GO) run ./tests/compat $(COMPATFLAGS)

# Run this after changing a flag; a test fails until then.
completions:
	$(GO) test ./internal/complete -run TestCommittedFilesAreCurrent -update

clean:
	rm -rf bin dist
