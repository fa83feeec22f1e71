libcunetmon_a_SOURCES += \
	decoders/base/bits.h \
	decoders/base/error.c decoders/base/error.h \
	decoders/base/event.h \
	decoders/base/ini.c decoders/base/ini.h \
	decoders/base/units.c decoders/base/units.h
