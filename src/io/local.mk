libcunetmon_a_SOURCES += src/io/text.c src/io/text.h
