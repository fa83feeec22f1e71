libcunetmon_a_SOURCES += \
	src/source/playback.c src/source/playback.h \
	src/source/source.c src/source/source.h
