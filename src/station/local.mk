libcunetmon_a_SOURCES += src/station/port.h
libcunetmon_a_SOURCES += src/station/spi_link.h
libcunetmon_a_SOURCES += src/station/station.h
libcunetmon_a_SOURCES += src/station/window.h

libcunetmon_a_SOURCES += \
	src/station/adapters.h \
	src/station/driver.c src/station/driver.h \
	src/station/host.c src/station/host.h \
	src/station/mmap.c \
	src/station/port.c \
	src/station/spi_port.c \
	src/station/spidev.c \
	src/station/window_port.c
if HAVE_LIBFTDI
libcunetmon_a_SOURCES += \
	src/station/ftdi_link.c \
	src/station/ftdi_usb.c src/station/ftdi_usb.h \
	src/station/mpsse.c src/station/mpsse.h
endif
libcunetmon_a_SOURCES += src/station/sim_link.c src/station/sim_link.h
libcunetmon_a_SOURCES += src/station/core.h
libcunetmon_a_SOURCES += src/station/station.c
libcunetmon_a_SOURCES += src/station/station_access.c
libcunetmon_a_SOURCES += src/station/station_care.c
libcunetmon_a_SOURCES += src/station/station_dry_run.c
libcunetmon_a_SOURCES += src/station/station_guard.c
libcunetmon_a_SOURCES += src/station/station_join.c
libcunetmon_a_SOURCES += src/station/station_listen.c
libcunetmon_a_SOURCES += src/station/station_mail.c
libcunetmon_a_SOURCES += src/station/station_poll.c
libcunetmon_a_SOURCES += src/station/station_protection.c
libcunetmon_a_SOURCES += src/station/station_query.c
libcunetmon_a_SOURCES += src/station/station_raw.c
libcunetmon_a_SOURCES += src/station/station_state.c
libcunetmon_a_SOURCES += src/station/station_center.c
libcunetmon_a_SOURCES += src/station/station_scan.c
