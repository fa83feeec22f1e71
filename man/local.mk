# The man pages are made from docs/ and from the program's --help, so they cannot disagree with either.

man_sources = man/cunetmon.md man/make_page.py man/roff.py
EXTRA_DIST += $(man_sources)

if HAVE_PYTHON
man_pages = \
	man/cunetmon.1 \
	man/cunetmon-capture.5 \
	man/cunetmon-console.7 \
	man/cunetmon-layout.5 \
	man/cunetmon-map.5 \
	man/cunetmon-recording.5 \
	man/cunetmon-scenario.5
nodist_man_MANS = $(man_pages)
CLEANFILES += $(man_pages)

if !CROSS_COMPILING
man_program = --program ./cunetmon$(EXEEXT)
man/cunetmon.1 man/cunetmon-console.7: cunetmon$(EXEEXT)
endif

$(man_pages): $(man_sources) $(manual_DATA) Makefile
	$(AM_V_GEN)$(MKDIR_P) man && $(PYTHON) -B $(top_srcdir)/man/make_page.py $(@F) $(man_program) \
		--version '$(VERSION)' --docdir '$(docdir)' --pkgdatadir '$(pkgdatadir)' >$@.new && mv $@.new $@
endif
