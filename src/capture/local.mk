libcunetmon_a_SOURCES += \
	src/capture/capture.c src/capture/capture.h \
	src/capture/foreign.c src/capture/formats.h \
	src/capture/raw.c \
	src/capture/session.c \
	src/capture/writer.c src/capture/writer.h
