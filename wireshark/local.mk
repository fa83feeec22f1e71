# The dissector finds the layouts from where it stands, in ../layouts.
wiresharkdir = $(pkgdatadir)/wireshark
dist_wireshark_DATA = wireshark/cunetmon.lua wireshark/cunetmon_layout.lua
layoutsdir = $(pkgdatadir)/layouts
layouts_DATA = layouts/reference.layout layouts/reference-hls.layout
