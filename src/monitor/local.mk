libcunetmon_a_SOURCES += \
	src/monitor/feed.h \
	src/monitor/line_feed.c \
	src/monitor/monitor.c src/monitor/monitor.h \
	src/monitor/spi_feed.c \
	src/monitor/station_feed.c src/monitor/station_feed.h
