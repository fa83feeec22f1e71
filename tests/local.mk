# `make check` runs the cmocka programs below, then pytest on every tests/cli/test_*.py.

AM_TESTS_ENVIRONMENT = \
	CUNETMON='$(abs_top_builddir)/cunetmon' CUNETMON_SOURCE='$(abs_top_srcdir)' PYTHON='$(PYTHON)'; \
	export CUNETMON CUNETMON_SOURCE PYTHON;
TESTS += $(unit_tests) tests/pytest.sh
check_PROGRAMS += $(unit_tests)
EXTRA_DIST += tests/pytest.sh tests/unit/unit.h tests/cli tests/vectors setup.cfg

# One line a program, in order of name. Its source is the same name with .c.
unit_tests =
unit_tests += tests/unit/test_capture
unit_tests += tests/unit/test_text
