EXTRA_DIST += bench/bench.py

.PHONY: bench
bench: all
	$(PYTHON) -B $(top_srcdir)/bench/bench.py ./cunetmon$(EXEEXT) $(BENCH_FLAGS)
