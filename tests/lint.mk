# `make lint` runs every linter on all code, tests included. `make format` lays out the C.

find_code = $(shell cd $(top_srcdir) && find decoders src ui tests docs man -name '$(1)' | sort)
tidy_targets = $(addsuffix .tidy,$(call find_code,*.c))

linters = lint-clang-format lint-clang-tidy lint-flake8 lint-includes lint-luacheck lint-mypy lint-shellcheck

.PHONY: format lint $(linters)
lint: $(linters)

format:
	cd $(top_srcdir) && clang-format -i $(call find_code,*.[ch])

lint-clang-format:
	cd $(top_srcdir) && clang-format --dry-run --Werror $(call find_code,*.[ch])

# A target for each file lets make -j share them out, and `make src/io/text.c.tidy` check one.
lint-clang-tidy: $(tidy_targets)
%.c.tidy: %.c $(BUILT_SOURCES)
	clang-tidy --quiet $< -- $(DEFS) $(patsubst -I/usr/%,-isystem /usr/%,$(AM_CPPFLAGS)) $(CMOCKA_CFLAGS) \
		$(AM_CFLAGS) -fno-caret-diagnostics

lint-flake8:
	cd $(top_srcdir) && flake8 $(call find_code,*.py)

lint-includes:
	$(PYTHON) -B $(top_srcdir)/tests/include_cycles.py $(top_srcdir)

lint-luacheck:
	cd $(top_srcdir) && luacheck --quiet --no-color data/wireshark

lint-mypy:
	cd $(top_srcdir) && mypy --cache-dir=/dev/null $(filter-out tests/cli/% tests/fuzz/%,$(call find_code,*.py))

lint-shellcheck:
	cd $(top_srcdir) && shellcheck *.sh .ci/run data/completion/*.bash $(call find_code,*.sh)

EXTRA_DIST += .ci/run .clang-format .clang-tidy .luacheckrc tests/include_cycles.py
