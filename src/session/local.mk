libcunetmon_a_SOURCES += \
	src/session/bus_cunet.c \
	src/session/bus_hls.c \
	src/session/bus_raw.c \
	src/session/history.c src/session/history.h \
	src/session/session.c src/session/session.h \
	src/session/skips.c src/session/skips.h \
	src/session/state.c
