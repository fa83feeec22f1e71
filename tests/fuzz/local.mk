# The fuzz targets, linked twice: with libFuzzer for `make fuzz`, and with a plain main for `make check`.

fuzz_targets = \
	tests/fuzz/captures.c \
	tests/fuzz/fuzz.c tests/fuzz/fuzz.h \
	tests/fuzz/stations.c \
	tests/fuzz/texts.c
fuzz_ui = $(filter-out %/editor.c %/prompt.c,$(filter ui/report/%.c ui/console/%.c %/suggest.c,$(cunetmon_SOURCES)))
fuzz_wraps = -Wl,--wrap=input_open,--wrap=output_open,--wrap=host_open_device,--wrap=host_wait,--wrap=spi_port_open

check_PROGRAMS += tests/fuzz/replay
tests_fuzz_replay_SOURCES = $(fuzz_targets) tests/fuzz/replay.c
tests_fuzz_replay_DEPENDENCIES = $(fuzz_ui:.c=.o) libcunetmon.a
tests_fuzz_replay_LDFLAGS = $(fuzz_wraps)
tests_fuzz_replay_LDADD = $(fuzz_ui:.c=.o) $(cunetmon_LDADD)
EXTRA_DIST += tests/fuzz/found tests/fuzz/mutate.c tests/fuzz/run.py tests/fuzz/seeds.py

FUZZ_SECONDS = 300
FUZZ_CC = clang
FUZZ_CFLAGS = -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
fuzz_sources = tests/fuzz/mutate.c $(fuzz_targets) $(fuzz_ui) $(libcunetmon_a_SOURCES)
fuzz_objects = $(patsubst %.c,fuzz/objects/%.o,$(filter %.c,$(fuzz_sources)))

fuzz/objects/%.o: %.c | $(BUILT_SOURCES)
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(FUZZ_CC) $(DEFS) $(AM_CPPFLAGS) -std=c11 $(FUZZ_CFLAGS) -MMD -MP -c -o $@ $<
-include $(wildcard $(fuzz_objects:.o=.d))

fuzz/fuzzer: $(fuzz_objects)
	$(AM_V_CCLD)$(FUZZ_CC) $(FUZZ_CFLAGS) $(fuzz_wraps) -o $@ $^ $(DEPS_LIBS) $(LIBS)

.PHONY: fuzz clean-fuzz
fuzz: all fuzz/fuzzer
	$(PYTHON) -B $(top_srcdir)/tests/fuzz/run.py --seconds $(FUZZ_SECONDS) $(FUZZ_FLAGS) $(FUZZ_TARGETS)

clean-local: clean-fuzz
clean-fuzz:
	rm -rf fuzz/objects fuzz/fuzzer
