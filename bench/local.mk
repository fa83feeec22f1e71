EXTRA_DIST += bench/bench.py bench/diagnosis.py bench/endurance.py bench/live.py bench/screen.py bench/sites.py \
	bench/text_forms.py

.PHONY: bench
bench: all
	$(PYTHON) -B $(top_srcdir)/bench/bench.py ./cunetmon$(EXEEXT) $(BENCH_FLAGS)
	$(PYTHON) -B $(top_srcdir)/bench/screen.py ./cunetmon$(EXEEXT)
	$(PYTHON) -B $(top_srcdir)/bench/endurance.py ./cunetmon$(EXEEXT) $(ENDURANCE_FLAGS)
if HAVE_LIBSIGROK
if HAVE_LIBFTDI
	$(MAKE) $(AM_MAKEFLAGS) tests/usb/cunetmon$(EXEEXT)
	$(PYTHON) -B $(top_srcdir)/bench/live.py tests/usb/cunetmon$(EXEEXT)
endif
endif
