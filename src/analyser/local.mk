libcunetmon_a_SOURCES += \
	src/analyser/live.h \
	src/analyser/live_plan.c src/analyser/live_plan.h \
	src/analyser/live_queue.c src/analyser/live_queue.h \
	src/analyser/live_usb.c src/analyser/live_usb.h
if HAVE_LIBSIGROK
libcunetmon_a_SOURCES += \
	src/analyser/live.c \
	src/analyser/live_device.c src/analyser/live_device.h \
	src/analyser/live_setup.c
else
libcunetmon_a_SOURCES += src/analyser/live_absent.c
endif
