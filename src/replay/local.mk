libcunetmon_a_SOURCES += \
	src/replay/journal.c src/replay/journal.h \
	src/replay/timeline.c src/replay/timeline.h
