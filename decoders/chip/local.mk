libcunetmon_a_SOURCES += decoders/chip/chip.h
