std = "lua52"
max_line_length = 125
-- What Wireshark gives a dissector.
read_globals = {
    "base", "bit", "ByteArray", "Dir", "DissectorTable", "ENC_UTF_8", "expert", "Pref", "Proto", "ProtoExpert",
    "ProtoField", "report_failure", "UInt64", "wtap", "wtap_encaps",
}
