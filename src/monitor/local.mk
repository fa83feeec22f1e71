libcunetmon_a_SOURCES += \
	src/monitor/feed.h \
	src/monitor/line_feed.c \
	src/monitor/monitor.c src/monitor/monitor.h \
	src/monitor/spi_feed.c \
	src/monitor/chip_feed.c src/monitor/chip_feed.h
