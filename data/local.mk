# What `make install` puts beside the program, and the checks of it. Any of these folders can be set on make's
# command line.

in_source = $(sort $(wildcard $(addprefix $(top_srcdir)/,$(1))))

examplesdir = $(pkgdatadir)/examples
examples_DATA = $(filter-out %.service,$(call in_source,data/examples/*))
nodist_examples_DATA = data/cunetmon@.service
capturesdir = $(pkgdatadir)/captures
captures_DATA = $(call in_source,captures/*.csv captures/*.ini captures/*.layout captures/*.map captures/*.md captures/*.sr)

# The dissector finds the layouts from where it stands, in ../layouts.
wiresharkdir = $(pkgdatadir)/wireshark
dist_wireshark_DATA = data/wireshark/cunetmon.lua data/wireshark/cunetmon_layout.lua
layoutsdir = $(pkgdatadir)/layouts
layouts_DATA = data/layouts/reference.layout data/layouts/reference-hls.layout

doc_DATA = README.md COPYING
manualdir = $(docdir)/docs
manual_DATA = $(call in_source,docs/*.md)
picturesdir = $(manualdir)/pictures
pictures_DATA = $(call in_source,docs/pictures/*.png)

udevrulesdir = $(prefix)/lib/udev/rules.d
dist_udevrules_DATA = data/udev/60-cunetmon-usb.rules
zshcompletiondir = $(datadir)/zsh/site-functions
dist_zshcompletion_DATA = data/completion/_cunetmon
bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = data/completion/cunetmon.bash

CLEANFILES += $(nodist_examples_DATA)
$(nodist_examples_DATA): data/examples/cunetmon@.service Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && sed 's|/usr/local/bin/|$(bindir)/|' $< >$@

# The manual's links and commands find captures/ and data/ beside docs/, as they do in the source tree.
linked_folders = captures examples layouts
install-data-hook:
	for folder in $(linked_folders); do \
		ln -sfnr "$(DESTDIR)$(pkgdatadir)/$$folder" "$(DESTDIR)$(docdir)/$$folder" || exit; \
	done
	ln -sfnr "$(DESTDIR)$(pkgdatadir)" "$(DESTDIR)$(docdir)/data"

uninstall-hook:
	for folder in $(linked_folders) data; do rm -f "$(DESTDIR)$(docdir)/$$folder" || exit; done
	for folder in "$(DESTDIR)$(docdir)" "$(DESTDIR)$(pkgdatadir)"; do \
		[ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete || exit; \
	done

installcheck-local:
	PYTHON='$(PYTHON)' $(top_srcdir)/tests/installed.sh prefix "$(DESTDIR)$(prefix)"

# The package is built from what `make dist` ships, in deb/ of the build tree.
.PHONY: deb
deb:
	rm -rf deb && $(MKDIR_P) deb
	$(MAKE) $(AM_MAKEFLAGS) distdir distdir=deb/$(distdir)
	cd deb/$(distdir) && env -u MAKEFLAGS -u MAKELEVEL dpkg-buildpackage --build=binary --no-sign
	rm -rf deb/$(distdir)

clean-local:
	rm -rf deb

EXTRA_DIST += debian tests/installed.sh
