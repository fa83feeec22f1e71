libcunetmon_a_SOURCES += \
	src/monitor/ahead.c \
	src/monitor/bus_cunet.c \
	src/monitor/bus_hls.c \
	src/monitor/bus_raw.c \
	src/monitor/disturbance.c src/monitor/disturbance.h \
	src/monitor/edge_log.c src/monitor/edge_log.h \
	src/monitor/feed.h \
	src/monitor/history.c src/monitor/history.h \
	src/monitor/hub.c src/monitor/hub.h \
	src/monitor/journal.c src/monitor/journal.h \
	src/monitor/forerun.c src/monitor/forerun.h \
	src/monitor/lane.c src/monitor/lane.h \
	src/monitor/line_feed.c \
	src/monitor/monitor.c src/monitor/monitor.h \
	src/monitor/partner.c src/monitor/partner.h \
	src/monitor/playback.c \
	src/monitor/rate_search.c src/monitor/rate_search.h \
	src/monitor/scout.c src/monitor/scout.h \
	src/monitor/skips.c src/monitor/skips.h \
	src/monitor/spi_feed.c \
	src/monitor/spi_pins.c src/monitor/spi_pins.h \
	src/monitor/state.c \
	src/monitor/station_feed.c src/monitor/station_feed.h \
	src/monitor/strobe.c src/monitor/strobe.h \
	src/monitor/inventory.c src/monitor/inventory.h \
	src/monitor/inventory_hls.c src/monitor/inventory_hls.h \
	src/monitor/tap.h \
	src/monitor/timeline.c src/monitor/timeline.h \
	src/monitor/wire.c src/monitor/wire.h
