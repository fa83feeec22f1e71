libcunetmon_a_SOURCES += \
	src/monitor/chip_feed.c src/monitor/chip_feed.h \
	src/monitor/feed.c src/monitor/feed.h \
	src/monitor/monitor.c src/monitor/monitor.h \
	src/monitor/setup.c src/monitor/setup.h
