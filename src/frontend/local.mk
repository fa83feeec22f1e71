libcunetmon_a_SOURCES += \
	src/frontend/channel_decoder.c src/frontend/channel_decoder.h \
	src/frontend/channel_search.c src/frontend/channel_search.h \
	src/frontend/disturbance.c src/frontend/disturbance.h \
	src/frontend/edge_log.c src/frontend/edge_log.h \
	src/frontend/inventory.c src/frontend/inventory.h \
	src/frontend/inventory_hls.c src/frontend/inventory_hls.h \
	src/frontend/item_stream.h \
	src/frontend/line_receiver.c src/frontend/line_receiver.h \
	src/frontend/parallel_read.c src/frontend/parallel_read.h \
	src/frontend/rate_search.c src/frontend/rate_search.h \
	src/frontend/response_search.c src/frontend/response_search.h \
	src/frontend/spi_pins.c src/frontend/spi_pins.h \
	src/frontend/spi_receiver.c src/frontend/spi_receiver.h \
	src/frontend/strobe.c src/frontend/strobe.h
