# One make for the whole tree. Each folder lists its own files in its local.mk.

AM_CPPFLAGS = -I$(top_srcdir) -I$(top_builddir) -D_GNU_SOURCE $(DEPS_CFLAGS)
# Without the last flag, GCC 12 can take a loop over two arrays for a null access, and drop the function's calls.
AM_CFLAGS = -std=c11 -Wall -Wextra -fno-delete-null-pointer-checks
ARFLAGS = cr

# The two lower floors are a library, so that the tests link them too.
noinst_LIBRARIES = libcunetmon.a
libcunetmon_a_SOURCES =
nodist_libcunetmon_a_SOURCES =

bin_PROGRAMS = cunetmon
cunetmon_SOURCES =
cunetmon_LDADD = libcunetmon.a $(DEPS_LIBS)

LDADD = libcunetmon.a $(DEPS_LIBS) $(CMOCKA_LIBS)
check_PROGRAMS =
TESTS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = autogen.sh quickstart.sh docs

# Folders are shipped whole, but not what Python leaves in them.
dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

# A text file that is built into the program: #include "data/layouts/reference.layout.inc" gives its bytes.
%.inc: %
	$(AM_V_GEN)$(MKDIR_P) $(@D) && od -An -v -tx1 $< | sed 's/ \(..\)/0x\1,/g' >$@

# Automake makes these first only for all, check and install, and not for a goal such as `make cunetmon`.
$(libcunetmon_a_OBJECTS): | $(BUILT_SOURCES)

include decoders/local.mk
include decoders/hls/local.mk
include decoders/spi/local.mk
include decoders/survey/local.mk
include src/io/local.mk
include src/formats/local.mk
include src/analyser/local.mk
include src/recording/local.mk
include src/sim/local.mk
include src/station/local.mk
include src/frontend/local.mk
include src/source/local.mk
include src/session/local.mk
include src/replay/local.mk
include src/monitor/local.mk
include ui/local.mk
include ui/console/local.mk
include ui/tui/local.mk
include man/local.mk
include data/local.mk
include tests/local.mk
include tests/fuzz/local.mk
include tests/usb/local.mk
include tests/lint.mk
include tests/bench/local.mk
