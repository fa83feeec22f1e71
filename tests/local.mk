# `make check` runs the cmocka programs below, then pytest on every tests/cli/test_*.py.

AM_TESTS_ENVIRONMENT = \
	CUNETMON='$(abs_top_builddir)/cunetmon' CUNETMON_SOURCE='$(abs_top_srcdir)' PYTHON='$(PYTHON)'; \
	XDG_DATA_HOME='$(abs_top_builddir)/tests/no-data'; \
	export CUNETMON CUNETMON_SOURCE PYTHON XDG_DATA_HOME;
TESTS += $(unit_tests) tests/pytest.sh
check_PROGRAMS += $(unit_tests)
EXTRA_DIST += tests/pytest.sh tests/unit/station_rig.h tests/unit/mky.h tests/unit/property.h tests/unit/unit.h tests/unit/wave.h tests/cases tests/cli tests/files tests/stored tests/vectors setup.cfg

.PHONY: check-quick
check-quick:
	CLI_TESTS=test_vectors.py $(MAKE) $(AM_MAKEFLAGS) $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(getconf _NPROCESSORS_ONLN)) \
		check check_PROGRAMS='$$(unit_tests)' TESTS='$$(unit_tests) tests/pytest.sh' VERBOSE=1

# One line a program, in order of name. Its source is the same name with .c.
unit_tests =
unit_tests += tests/unit/test_capture
unit_tests += tests/unit/test_crc
unit_tests += tests/unit/test_crc_search
unit_tests += tests/unit/test_ini
unit_tests += tests/unit/test_layout
unit_tests += tests/unit/test_learn
unit_tests += tests/unit/test_line
unit_tests += tests/unit/test_line_paths
unit_tests += tests/unit/test_mail_infer
unit_tests += tests/unit/test_measure
unit_tests += tests/unit/test_packet
unit_tests += tests/unit/test_layout_shapes
unit_tests += tests/unit/test_probe
unit_tests += tests/unit/test_raw
unit_tests += tests/unit/test_registers
unit_tests += tests/unit/test_reports
unit_tests += tests/unit/test_screens
unit_tests += tests/unit/test_sim
unit_tests += tests/unit/test_sim_bursts
unit_tests += tests/unit/test_sim_decode
unit_tests += tests/unit/test_sim_grid
unit_tests += tests/unit/test_sim_hls_decode
unit_tests += tests/unit/test_sim_mky
unit_tests += tests/unit/test_sim_mky36
unit_tests += tests/unit/test_sim_receiver
unit_tests += tests/unit/test_sim_station
unit_tests += tests/unit/test_spi_feed
unit_tests += tests/unit/test_spi_protocol
unit_tests += tests/unit/test_station
unit_tests += tests/unit/test_station_guards
unit_tests += tests/unit/test_statistics
unit_tests += tests/unit/test_text
unit_tests += tests/unit/test_timeline
unit_tests += tests/unit/test_profile
unit_tests += tests/unit/test_units
