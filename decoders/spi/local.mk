libcunetmon_a_SOURCES += decoders/spi/protocol.c decoders/spi/protocol.h
