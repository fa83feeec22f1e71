libcunetmon_a_SOURCES += \
	src/capture/capture.h \
	src/capture/writer.c src/capture/writer.h
