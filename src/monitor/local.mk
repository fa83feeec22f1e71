libcunetmon_a_SOURCES += \
	src/monitor/chip_feed.c src/monitor/chip_feed.h \
	src/monitor/feed.c src/monitor/feed.h \
	src/monitor/held_items.c src/monitor/held_items.h \
	src/monitor/layout_choice.c src/monitor/layout_choice.h \
	src/monitor/layout_search.c src/monitor/layout_search.h \
	src/monitor/layout_trial.c src/monitor/layout_trial.h \
	src/monitor/monitor.c src/monitor/monitor.h \
	src/monitor/setup.c src/monitor/setup.h
