cunetmon_SOURCES += \
	ui/tui/draw.c ui/tui/draw.h \
	ui/tui/header.c \
	ui/tui/log.c ui/tui/log.h \
	ui/tui/overview.c \
	ui/tui/replay.c ui/tui/replay.h \
	ui/tui/terminal.c ui/tui/terminal.h \
	ui/tui/tui.c ui/tui/tui.h \
	ui/tui/view.h
