libcunetmon_a_SOURCES += \
	src/station/chips.c \
	src/station/chips.h \
	src/station/common/access.c \
	src/station/common/care.c \
	src/station/common/chip.c \
	src/station/common/chip.h \
	src/station/common/core.h \
	src/station/common/raw.c \
	src/station/cunet/core.h \
	src/station/cunet/cunet_chip.h \
	src/station/cunet/guard.c \
	src/station/cunet/join.c \
	src/station/cunet/listen.c \
	src/station/cunet/mail.c \
	src/station/cunet/operations.c \
	src/station/cunet/poll.c \
	src/station/cunet/protection.c \
	src/station/cunet/query.c \
	src/station/cunet/state.c \
	src/station/hls/hls_chip.h \
	src/station/hls/mky36.c \
	src/station/hls/scan.c \
	src/station/transport/host.c \
	src/station/transport/host.h \
	src/station/transport/link.h \
	src/station/transport/mmap.c \
	src/station/transport/port.c \
	src/station/transport/port.h \
	src/station/transport/sim_link.c \
	src/station/transport/spi_port.c \
	src/station/transport/spidev.c \
	src/station/transport/transport.c \
	src/station/transport/transport.h \
	src/station/transport/window_port.c
if HAVE_LIBFTDI
libcunetmon_a_SOURCES += \
	src/station/transport/ftdi_link.c \
	src/station/transport/mpsse.c \
	src/station/transport/mpsse.h
endif
