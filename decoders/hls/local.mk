libcunetmon_a_SOURCES += \
	decoders/hls/acquire.c decoders/hls/acquire.h \
	decoders/hls/addresses.c decoders/hls/addresses.h \
	decoders/hls/decoder.c decoders/hls/decoder.h \
	decoders/hls/grid.h \
	decoders/hls/network.c decoders/hls/network.h \
	decoders/hls/frame_assign.c \
	decoders/hls/scan.c decoders/hls/scan.h \
	decoders/hls/skip.c \
	decoders/hls/timing.h
libcunetmon_a_SOURCES += decoders/hls/poll.c decoders/hls/poll.h
