cunetmon_SOURCES += \
	ui/tui/draw.c ui/tui/draw.h \
	ui/tui/header.c ui/tui/header.h \
	ui/tui/help.c \
	ui/tui/list.c ui/tui/list.h \
	ui/tui/overview.c \
	ui/tui/pane.c ui/tui/pane.h \
	ui/tui/replay.c ui/tui/replay.h \
	ui/tui/screens.c \
	ui/tui/terminal.c ui/tui/terminal.h \
	ui/tui/tui.c ui/tui/tui.h \
	ui/tui/view.c ui/tui/view.h
