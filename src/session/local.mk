libcunetmon_a_SOURCES += \
	src/session/bus_cunet.c src/session/bus_hls.c src/session/bus_raw.c src/session/bus_spi.c \
	src/session/bus_type.c src/session/bus_type.h \
	src/session/history.c src/session/history.h \
	src/session/layout_schedule.c src/session/layout_schedule.h \
	src/session/options.h \
	src/session/session.c src/session/session.h src/session/core.h \
	src/session/skips.c src/session/skips.h \
	src/session/state.c src/session/state.h src/session/state_cunet.c src/session/state_hls.c
