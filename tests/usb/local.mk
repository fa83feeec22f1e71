# Stand-ins for devices. They are linked, not preloaded, so that they work under the sanitizers too.

EXTRA_DIST += tests/usb/ports.h
check_PROGRAMS += tests/usb/test_device_files
TESTS += tests/usb/test_device_files
tests_usb_test_device_files_SOURCES = \
	tests/usb/pins.c tests/usb/pins.h \
	tests/usb/spidev_device.c tests/usb/spidev_device.h \
	tests/usb/test_device_files.c

if HAVE_LIBFTDI
usb_stand_in = \
	tests/usb/core.c tests/usb/usb.h \
	tests/usb/mpsse_device.c tests/usb/mpsse_device.h \
	tests/usb/pins.c tests/usb/pins.h

check_PROGRAMS += tests/usb/test_ftdi
TESTS += tests/usb/test_ftdi
tests_usb_test_ftdi_SOURCES = $(usb_stand_in) tests/usb/test_ftdi.c

# The program itself, on the devices that $STAND_IN describes.
check_PROGRAMS += tests/usb/cunetmon
tests_usb_cunetmon_SOURCES = $(usb_stand_in) $(cunetmon_SOURCES) \
	tests/usb/analyser.c tests/usb/analyser.h \
	tests/usb/bit_bang_device.c \
	tests/usb/environment.c \
	tests/usb/fx2_device.c \
	tests/usb/transfers.c
tests_usb_cunetmon_LDADD = $(cunetmon_LDADD)
endif
