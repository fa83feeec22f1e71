EXTRA_DIST += tests/bench/bench.py tests/bench/diagnosis.py tests/bench/endurance.py tests/bench/live.py \
	tests/bench/own_data.py tests/bench/screen.py tests/bench/sites.py tests/bench/text_forms.py

.PHONY: bench
bench: all
	$(PYTHON) -B $(top_srcdir)/tests/bench/bench.py ./cunetmon$(EXEEXT) $(BENCH_FLAGS)
	$(PYTHON) -B $(top_srcdir)/tests/bench/screen.py ./cunetmon$(EXEEXT)
	$(PYTHON) -B $(top_srcdir)/tests/bench/endurance.py ./cunetmon$(EXEEXT) $(ENDURANCE_FLAGS)
if HAVE_LIBSIGROK
if HAVE_LIBFTDI
	$(MAKE) $(AM_MAKEFLAGS) tests/usb/cunetmon$(EXEEXT)
	$(PYTHON) -B $(top_srcdir)/tests/bench/live.py tests/usb/cunetmon$(EXEEXT)
endif
endif
