libcunetmon_a_SOURCES += \
	src/capture/capture.c src/capture/capture.h \
	src/capture/dsl.c \
	src/capture/foreign.c src/capture/formats.h \
	src/capture/raw.c \
	src/capture/saleae.c src/capture/saleae_folder.c \
	src/capture/session.c \
	src/capture/vcd.c src/capture/vcd_channels.c \
	src/capture/vcd_header.c src/capture/vcd_header.h \
	src/capture/vcd_levels.c src/capture/vcd_levels.h \
	src/capture/writer.c src/capture/writer.h
