cunetmon_SOURCES += \
	ui/tui/changes.c ui/tui/changes.h \
	ui/tui/dissect.c ui/tui/dissect.h \
	ui/tui/draw.c ui/tui/draw.h \
	ui/tui/entries.c ui/tui/entries.h \
	ui/tui/events.c \
	ui/tui/header.c ui/tui/header.h \
	ui/tui/help.c \
	ui/tui/layout_keys.c ui/tui/layout_keys.h \
	ui/tui/links.c \
	ui/tui/list.c ui/tui/list.h \
	ui/tui/mail.c \
	ui/tui/memory.c ui/tui/memory_hls.c ui/tui/memory_raw.c ui/tui/memory_raw.h \
	ui/tui/overview.c \
	ui/tui/pane.c ui/tui/pane.h \
	ui/tui/panels.c ui/tui/panels.h \
	ui/tui/readings.c ui/tui/readings.h \
	ui/tui/registers.c \
	ui/tui/replay.c ui/tui/replay.h \
	ui/tui/screens.h ui/tui/screens_cunet.c ui/tui/screens_hls.c ui/tui/screens_raw.c \
	ui/tui/signal.c \
	ui/tui/table.c ui/tui/table.h \
	ui/tui/terminal.c ui/tui/terminal.h \
	ui/tui/tui.c ui/tui/tui.h \
	ui/tui/values.c \
	ui/tui/verdict.c ui/tui/verdict.h \
	ui/tui/view.c ui/tui/view.h \
	ui/tui/waveform.c ui/tui/waveform.h \
	ui/tui/window.c ui/tui/window.h

# The screens' unit test links the program's own objects, without main().
screens_test_objects = $(filter-out %/main.$(OBJEXT),$(cunetmon_OBJECTS))
tests_unit_test_screens_SOURCES = tests/unit/test_screens.c tests/unit/screen_rig.h
tests_unit_test_screens_LDADD = $(screens_test_objects) $(LDADD)
EXTRA_tests_unit_test_screens_DEPENDENCIES = $(screens_test_objects) $(noinst_LIBRARIES)
