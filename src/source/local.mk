libcunetmon_a_SOURCES += \
	src/source/playback.c \
	src/source/source.c src/source/source.h
