libcunetmon_a_SOURCES += \
	src/sim/bus.h src/sim/bus_cunet.c src/sim/bus_hls.c \
	src/sim/cable.c src/sim/cable.h \
	src/sim/capture.c src/sim/capture.h \
	src/sim/center.c src/sim/center.h src/sim/center_bus.c \
	src/sim/check.c \
	src/sim/chip.c src/sim/chip.h \
	src/sim/faults.c src/sim/faults.h \
	src/sim/hls.c src/sim/hls.h \
	src/sim/hls_host.c \
	src/sim/key_values.c \
	src/sim/keys.c src/sim/keys.h \
	src/sim/mail.c \
	src/sim/mky.c src/sim/mky.h \
	src/sim/mky_bus.c src/sim/mky_cycle.c src/sim/mky_mail.c \
	src/sim/network.c src/sim/network.h \
	src/sim/plant.c src/sim/plant.h \
	src/sim/random.h \
	src/sim/receiver.c src/sim/receiver.h \
	src/sim/satellite.c src/sim/satellite.h \
	src/sim/scenario.c src/sim/scenario.h \
	src/sim/shape.c src/sim/shape.h \
	src/sim/sim.c src/sim/sim.h \
	src/sim/spi.c src/sim/spi.h \
	src/sim/tail.c \
	src/sim/wave.c src/sim/wave.h

BUILT_SOURCES += captures/demo.ini.inc captures/demo-hls.ini.inc
CLEANFILES += captures/demo.ini.inc captures/demo-hls.ini.inc
EXTRA_DIST += captures
