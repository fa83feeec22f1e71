libcunetmon_a_SOURCES += src/station/port.h
libcunetmon_a_SOURCES += src/station/spi_link.h
libcunetmon_a_SOURCES += src/station/station.h
libcunetmon_a_SOURCES += src/station/window.h
