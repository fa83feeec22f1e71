-- A Wireshark dissector for cunetmon's recordings. docs/wireshark.md has its use, and docs/recordings.md the format.
local folder = debug.getinfo(1, "S").source:match("^@?(.*[/\\])") or "./"
local layouts = dofile(folder .. "cunetmon_layout.lua")

local VERSION = 2
local CRC_BYTES = 4
local HAS_MARGINS = 64 -- in a burst's flags
local NO_PULSE = 65535
local STATIONS = 64
local RECORDS = {"header", "line", "burst", "gap", "mark", "time", "end", "skip", "poll", "command", "mail", "ping",
                 "center", "signal", "pins", "transfer"}
local BUSES = {[0] = "CUnet", "HLS", "raw", "SPI"}
local PHASES = {[0] = "unknown", "stopped", "monitor", "start", "call", "run", "break"}
local RESULTS = {[0] = "ok", "NORDY", "NOEX"}
local STATION_TYPES = {"MEM", "I/O", "owned"}

local proto = Proto("cunetmon", "cunetmon recording")
proto.prefs.layout = Pref.string("Layout file", "", "The one layout to read packets with; empty for the installed ones")

local fields, registered = {}, {}
for _, row in ipairs({
    {"record", "uint8", "Record", base.DEC, RECORDS}, {"lane", "uint8", "Lane"},
    {"version", "uint16", "Format version"}, {"bus", "uint8", "Bus", base.DEC, BUSES},
    {"flags", "uint8", "Flags", base.HEX},
    {"polarity", "uint8", "Polarity", base.DEC, {[0] = "unknown", "normal", "inverted"}},
    {"members", "uint64", "Expected members", base.HEX}, {"start", "uint64", "Start, in ns since 1970"},
    {"ring", "uint32", "Number in its ring"}, {"source", "string", "Source"}, {"station", "string", "Station"},
    {"chip", "string", "Chip"}, {"baud", "uint64", "Baud rate"}, {"sample_rate", "double", "Sample rate"},
    {"idle", "uint8", "Idle level", base.DEC, {[0] = "either", "low", "high"}}, {"channel", "uint32", "Channel"},
    {"channel_name", "string", "Channel name"}, {"cyct", "string", "#CYCT channel"},
    {"skipped_ns", "uint64", "Length, in ns"}, {"skipped_cycles", "uint64", "Cycles left out"},
    {"skipped_bursts", "uint64", "Bursts left out"},
    {"pulse_count", "uint16", "Pulse count"}, {"bad_pulse", "uint16", "First pulse of a bad width"},
    {"code_first", "uint16", "First pulse of the code"}, {"code_end", "uint16", "End of the code"},
    {"bad_lead", "uint16", "Last pulse of a bad width before the code"},
    {"spikes", "uint32", "Spikes"}, {"length_ps", "uint64", "Length in ps"}, {"pulses", "string", "Pulses"},
    {"layout", "string", "Layout"}, {"verdict", "string", "Verdict"}, {"bits", "string", "Bits"},
    {"fs", "uint8", "Final station"}, {"kind", "string", "Kind"}, {"sa", "uint16", "Station or satellite address"},
    {"type", "string", "Station type"}, {"op", "string", "Operation"}, {"arg", "uint16", "Argument"},
    {"seq", "uint16", "Sequence"}, {"reply0", "string", "Reply to public frame 0"},
    {"reply1", "string", "Reply to public frame 1"}, {"data", "bytes", "Data"},
    {"status", "uint64", "Receive status", base.HEX}, {"hears", "uint8", "Hears"},
    {"crc", "uint16", "CRC", base.HEX}, {"unknown", "string", "Unknown field"},
    {"direction", "string", "Direction"}, {"hls_command", "uint8", "Command to the satellite", base.HEX},
    {"dreq", "uint8", "DREQ"}, {"word", "uint16", "Data word", base.HEX}, {"do", "uint16", "Do", base.HEX},
    {"di", "uint16", "Di", base.HEX},
    {"phase", "uint8", "Phase", base.DEC, PHASES}, {"own", "uint8", "Owned blocks"},
    {"rfr", "uint64", "RFR", base.HEX}, {"lfr", "uint64", "LFR", base.HEX}, {"mfr", "uint64", "MFR", base.HEX},
    {"lcare", "uint64", "LCARE"}, {"mcare", "uint64", "MCARE"},
    {"scr", "uint16", "SCR", base.HEX}, {"ssr", "uint16", "SSR", base.HEX}, {"bcr", "uint16", "BCR", base.HEX},
    {"check1", "uint64", "CHECK-1"}, {"check2", "uint64", "CHECK-2"}, {"control", "uint16", "Control word", base.HEX},
    {"length_ns", "uint64", "Length in ns"}, {"bit_count", "uint16", "Bits clocked"}, {"mosi", "bytes", "MOSI"},
    {"miso", "bytes", "MISO"}, {"violations", "uint16", "Timing violations", base.HEX},
    {"succeeded", "bool", "Succeeded"}, {"command", "string", "Command"},
    {"src", "uint8", "Source station"}, {"dst", "uint8", "Destination station"},
    {"result", "uint8", "Result", base.DEC, RESULTS}, {"partial", "bool", "Start missed"},
    {"retries", "uint32", "Retries"}, {"cycles", "uint32", "Cycles"}, {"blocks", "uint32", "Blocks read", base.HEX},
}) do
    fields[row[1]] = ProtoField[row[2]]("cunetmon." .. row[1], table.unpack(row, 3))
    registered[#registered + 1] = fields[row[1]]
end
proto.fields = registered

local bad_packet = ProtoExpert.new("cunetmon.error", "Bad packet", expert.group.CHECKSUM, expert.severity.ERROR)
local lost = ProtoExpert.new("cunetmon.gap", "Samples were lost", expert.group.SEQUENCE, expert.severity.WARN)
local damaged = ProtoExpert.new("cunetmon.damaged", "Unreadable record", expert.group.MALFORMED, expert.severity.ERROR)
proto.experts = {bad_packet, lost, damaged}

local function layout_paths()
    if proto.prefs.layout ~= "" then
        return {proto.prefs.layout}
    end
    local folders, paths = {folder, folder .. "../layouts"}, {}
    local home = os.getenv("XDG_DATA_HOME") or (os.getenv("HOME") or "") .. "/.local/share"
    for data in (home .. ":" .. (os.getenv("XDG_DATA_DIRS") or "/usr/local/share:/usr/share")):gmatch("[^:]+") do
        folders[#folders + 1] = data .. "/cunetmon/layouts"
    end
    for _, place in ipairs(folders) do
        if Dir.exists(place) then
            for name in Dir.open(place, ".layout") do
                paths[#paths + 1] = place .. "/" .. name
            end
        end
    end
    table.sort(paths)
    return paths
end

-- A reading is a layout and a polarity. `chosen` keeps each frame's, since Wireshark comes back in any order.
-- `latest` and `first` go by lane, because each pair of a full-duplex line may have its wires swapped.
local readings, chosen, latest, first, bus, is_readable
-- The FS of the network, of the latest resize and of the latest packet; and the frames that have none of them.
local network_fs, resize_fs, previous_fs, misfits
-- The length of the latest good packet, and what that and FS were at each frame, as 64 * bits + FS.
local usual_bits, lengths

function proto.init()
    readings, chosen, latest, first, bus, is_readable = nil, {}, {}, {}, "cunet", true
    network_fs, resize_fs, previous_fs, misfits = nil, nil, nil, {}
    usual_bits, lengths = nil, {}
end

local function load_readings()
    readings = {}
    for _, path in ipairs(layout_paths()) do
        local layout, cause = layouts.read(path)
        if not layout then
            report_failure("cunetmon: " .. cause)
        elseif layout.bus ~= bus and proto.prefs.layout ~= "" then
            report_failure(("cunetmon: %s is a layout for %s, and the recording is of %s"):format(path, layout.bus, bus))
        end
        for _, inverted in ipairs(layout and layout.bus == bus and {false, true} or {}) do
            -- Those with a CRC are tried first, as they seldom fit by chance.
            table.insert(readings, layout.crc and 1 or #readings + 1, {layout = layout, inverted = inverted})
        end
    end
end

local function decode(reading, burst)
    local pulses = reading.inverted and layouts.invert(burst.pulses) or burst.pulses
    return layouts.decode(reading.layout, {pulses = pulses, bad_lead = burst.bad_lead, bad_pulse = burst.bad_pulse,
                                           usual_bits = burst.usual_bits, network_fs = burst.network_fs})
end

-- The reading that last gave a good packet stays, until another passes its CRC.
local function choose(lane, burst)
    local packet = latest[lane] and decode(latest[lane], burst)
    if packet and packet.verdict == "good" then
        return latest[lane], packet
    end
    if not readings then
        load_readings()
    end
    for _, reading in ipairs(readings) do
        local trial = (not latest[lane] or reading.layout.crc) and decode(reading, burst)
        if trial and trial.verdict == "good" then
            latest[lane], first[lane] = reading, first[lane] or reading
            return reading, trial
        end
    end
    return latest[lane], packet
end

-- A packet that has lost its last bit can pass the CRC as one of a lower FS. So a new FS counts only after a
-- resize has named it, or when a second packet has it.
local function fits_network(packet, layout)
    local fs = packet.fs
    local fits = not fs or not network_fs or fs == network_fs or fs == resize_fs or fs == previous_fs
    if packet.verdict == "good" then
        local op = layout.fields[layout.places.op]
        resize_fs = op and op.meanings[packet.values.op] == "resize" and packet.values.arg or resize_fs
        network_fs, previous_fs = fits and fs or network_fs, fs
        usual_bits = fits and not packet.other_length and #packet.bits or usual_bits
    end
    return fits
end

-- Walks through a record's fields, and adds them to the tree.
local Cursor = {}
Cursor.__index = Cursor

function Cursor:take(size)
    self.at = self.at + size
    assert(self.at <= self.tvb:len() - CRC_BYTES, "it is too short for its fields")
    return self.tvb(self.at - size, size)
end

-- Returns the value, if it has up to 4 bytes. It is not shown if it is `unknown`, or if that is true.
function Cursor:number(name, size, unknown)
    local range = self:take(size)
    local value = size <= 4 and range:le_uint() or range:le_uint64()
    if unknown == true or value == unknown then
        return nil
    end
    self.tree:add(fields[name], range, value)
    return value
end

function Cursor:text(name)
    local range = self:take(self:take(2):le_uint())
    local text = range:string(ENC_UTF_8):gsub("[\1-\31\127]", "?")
    if text ~= "" then
        self.tree:add(fields[name], range, text)
    end
    return text
end

local BITS_OF_BYTE = {}
for byte = 0, 255 do
    local digits = {}
    for place = 0, 7 do
        digits[place + 1] = bit.band(bit.rshift(byte, place), 1) == 1 and "1" or "0"
    end
    BITS_OF_BYTE[string.char(byte)] = table.concat(digits)
end

local function bits_of(range)
    return (range:raw():gsub(".", BITS_OF_BYTE))
end

local function add_status(tree, range, stations)
    local mask = UInt64(0)
    for _, sa in ipairs(stations) do
        mask = mask:bor(UInt64(1):lshift(sa))
    end
    local list = tree:add(fields.status, range, mask)
    for _, sa in ipairs(stations) do
        list:add(fields.hears, range, sa)
    end
end

local function direction_of(layout, packet)
    local field = layout.fields[layout.places.direction]
    return field and packet.values and field.meanings[packet.values.direction]
end

-- HLS's data is Do in a command. In a response it is Di or one of C1 to C7, as the command says.
local function add_word(tree, range, layout, packet)
    local direction, area = direction_of(layout, packet), (packet.values.command or 0) % 8
    local name = direction == "command" and "Do" or direction == "response" and (area == 0 and "Di" or "C" .. area)
    tree:add(fields.word, range, packet.values.data)
    if name == "Do" or name == "Di" then
        tree:add(fields[name:lower()], range, packet.values.data)
    end
    return ("%s=%04x"):format(name or "data", packet.values.data)
end

-- Returns words for the Info column.
local function add_fields(tree, pulses_range, layout, packet)
    local words = {}
    for _, span in ipairs(packet.spans) do
        local field = span.field
        local value = packet.values[field.name]
        local from = math.floor(span.first / 8)
        local range = pulses_range(from, math.min(math.ceil((span.first + span.count) / 8), pulses_range:len()) - from)
        if field.role and (field.role ~= field.name or not value) then
            tree:add(range, field.name .. (field.role == "sa" and ": " .. value or ""))
        elseif not field.role then
            tree:add(fields.unknown, range, value):append_text(" (" .. field.name .. ")")
        elseif field.name == "status" then
            add_status(tree, range, value)
        elseif field.name == "data" and layout.bus == "hls" then
            words[#words + 1] = add_word(tree, range, layout, packet)
        elseif field.name == "direction" then
            value = field.meanings[value] or tostring(value)
            tree:add(fields.direction, range, value)
            words[#words + 1] = value
        elseif field.name == "data" then
            tree:add(fields.data, ByteArray.new(value):tvb("Data")())
                :append_text(layout.order_guessed and " (its order is a guess)" or "")
            words[#words + 1] = "data=" .. value
        elseif field.name == "crc" then
            local item = tree:add(fields.crc, range, value)
            item:append_text(value ~= packet.computed_crc and (", should be 0x%04x"):format(packet.computed_crc) or "")
        else
            value = field.meanings and (field.meanings[value] or tostring(value)) or value
            tree:add(field.name == "command" and fields.hls_command or fields[field.name], range, value)
            words[#words + 1] = value ~= 0 and value ~= "none" and field.name ~= "sa" and field.name .. "=" .. value or nil
        end
    end
    return table.concat(words, " ")
end

local show = {}

function show.header(cursor)
    cursor:take(#"cunetmon")
    is_readable = cursor:number("version", 2) <= VERSION
    if not is_readable then
        cursor.tree:add_proto_expert_info(damaged, "This version of the format needs a newer dissector")
        return "of another version"
    end
    bus = (BUSES[cursor:number("bus", 1)] or "raw"):lower()
    cursor:number("flags", 1)
    cursor:number("polarity", 1)
    cursor:number("members", 8)
    cursor:number("start", 8)
    cursor:number("ring", 4, 0)
    return table.concat({cursor:text("source"), cursor:text("station"), cursor:text("chip")}, " ")
end

function show.line(cursor)
    local baud = cursor:number("baud", 8)
    local rate = cursor:take(16)
    cursor.tree:add(fields.sample_rate, rate, rate(0, 8):le_uint64():tonumber() / rate(8, 8):le_float())
    cursor:take(17) -- the scale of the widths
    cursor:number("idle", 1)
    cursor:number("channel", 4)
    local name = cursor:text("channel_name")
    cursor:text("cyct")
    return name .. " at " .. tostring(baud) .. " bps"
end

function show.burst(cursor, pinfo)
    local flags = cursor:number("flags", 1)
    local cut = flags % 16 ~= 0
    local count = cursor:number("pulse_count", 2)
    local burst = {bad_pulse = cursor:number("bad_pulse", 2, NO_PULSE)}
    cursor:number("spikes", 2)
    cursor:number("length_ps", 8)
    local range = cursor:take(math.ceil(count / 8))
    burst.pulses = bits_of(range):sub(1, count)
    cursor.tree:add(fields.pulses, range, burst.pulses)
    if flags % (2 * HAS_MARGINS) >= HAS_MARGINS then
        cursor:take(5 * cursor:take(1):le_uint()) -- the widths
        cursor:number("code_end", 2)
        cursor:number("code_first", 2)
        burst.bad_lead = cursor:number("bad_lead", 2, NO_PULSE)
    end
    lengths[pinfo.number] = lengths[pinfo.number] or (usual_bits or 0) * 64 + (network_fs or 0)
    local bits, fs = math.floor(lengths[pinfo.number] / 64), lengths[pinfo.number] % 64
    burst.usual_bits, burst.network_fs = bits > 0 and bits or nil, fs > 0 and fs or nil

    local reading, packet
    if chosen[pinfo.number] == nil and bus ~= "raw" then
        reading, packet = choose(cursor.lane, burst)
        chosen[pinfo.number] = reading or false
        misfits[pinfo.number] = packet and not fits_network(packet, reading.layout) or nil
    else
        reading = chosen[pinfo.number] or first[cursor.lane]
        packet = reading and decode(reading, burst)
    end
    if not packet then
        return ("of %d pulses%s"):format(count, bus ~= "raw" and ", which no layout explains" or "")
    end

    if misfits[pinfo.number] then
        packet = {verdict = "format", bits = packet.bits, spans = {}}
    end
    local verdict = cut and packet.verdict ~= "good" and "cut" or packet.verdict
    local tree = cursor.tree:add(fields.layout, range, reading.layout.name)
    local item = tree:add(fields.verdict, range, verdict)
    for _, name in ipairs({"bits", "fs"}) do
        if packet[name] then
            tree:add(fields[name], range, packet[name])
        end
    end
    local words = add_fields(tree, range, reading.layout, packet)
    if verdict == "good" then
        local ends = {packet.values.sa and "SA " .. packet.values.sa or "", bus == "hls" and "center" or ""}
        local outward = direction_of(reading.layout, packet) == "command"
        local known = bus ~= "hls" or direction_of(reading.layout, packet)
        pinfo.cols.src = ends[outward and 2 or 1]
        pinfo.cols.dst = known and ends[outward and 1 or 2] or ""
        return words
    elseif verdict == "cut" then
        return "cut by the capture"
    end
    item:add_proto_expert_info(bad_packet, "Fails the " .. verdict .. " test")
    return "[" .. verdict .. " error] " .. words
end

function show.gap(cursor)
    cursor.tree:add_proto_expert_info(lost)
    network_fs = nil
    return "in the samples"
end

function show.skip(cursor)
    if cursor.tvb:len() == cursor.at + CRC_BYTES then
        return nil
    end
    cursor:number("skipped_ns", 8)
    cursor:take(2)
    local cycles = cursor:number("skipped_cycles", 8)
    cursor:number("skipped_bursts", 8)
    return tostring(cycles) .. " quiet cycles"
end

function show.signal(cursor)
    local sa = cursor:number("sa", 1, STATIONS)
    cursor:take(1)
    cursor:number("skipped_bursts", 8)
    return sa and "of SA " .. sa or "of the public frames"
end

function show.time(cursor)
    cursor:number("spikes", 4)
end
show["end"] = show.time

function show.poll(cursor)
    local phase = cursor:number("phase", 1)
    local parts = bits_of(cursor:take(1))
    local function lacks(part)
        return parts:sub(part, part) == "0"
    end
    cursor:number("flags", 1)
    for _, row in ipairs({{"sa", 1, 1}, {"own", 1, 1}, {"fs", 1, 2}, {"baud", 8, 1}, {"rfr", 8, 3}, {"lfr", 8, 4},
                          {"mfr", 8, 5}, {"lcare", 8, 6}, {"mcare", 8, 6}}) do
        cursor:number(row[1], row[2], lacks(row[3]))
    end
    local blocks = {}
    for place in bits_of(cursor:take(8)):gmatch("()1") do
        blocks[place - 1] = cursor.tree:add(fields.data, cursor:take(8)):prepend_text(("SA %d: "):format(place - 1))
    end
    for sa = 0, STATIONS - 1 do
        local range = cursor:take(1)
        if blocks[sa] and STATION_TYPES[range:uint()] then
            blocks[sa]:add(fields.type, range, STATION_TYPES[range:uint()])
        end
    end
    return "phase=" .. (PHASES[phase] or phase)
end

function show.center(cursor)
    for _, row in ipairs({{"flags", 1}, {"scr", 2}, {"ssr", 2}, {"bcr", 2}, {"check1", 8}, {"check2", 8}}) do
        cursor:number(row[1], row[2])
    end
    local fs, tree = cursor:number("fs", 1), cursor.tree
    for sa = 1, fs do
        cursor.tree = tree:add(fields.sa, sa)
        for _, name in ipairs({"control", "do", "di", "word", "word", "word", "word", "word", "word", "word"}) do
            cursor:number(name, 2)
        end
    end
    return fs > 0 and "FS=" .. fs or "not scanning"
end

function show.command(cursor)
    local succeeded = cursor:take(1)
    cursor.tree:add(fields.succeeded, succeeded)
    return cursor:text("command") .. (succeeded:uint() == 0 and " (failed)" or "")
end

function show.ping(cursor, pinfo)
    pinfo.cols.src = "SA " .. (cursor:number("src", 1, 255) or "?")
    pinfo.cols.dst = "SA " .. (cursor:number("dst", 1, 255) or "?")
end

function show.mail(cursor, pinfo)
    show.ping(cursor, pinfo)
    local result = cursor:number("result", 1)
    cursor.tree:add(fields.partial, cursor:take(1))
    cursor:number("retries", 4, 0xffffffff)
    cursor:number("cycles", 4, 0xffffffff)
    cursor:number("blocks", 4)
    cursor.tree:add(fields.data, cursor:take(8 * cursor:take(1):uint()))
    return RESULTS[result]
end

function show.pins(cursor)
    local rate = cursor:take(8)
    cursor.tree:add(fields.sample_rate, rate, rate:le_uint64():tonumber())
    local words = {}
    for _, pin in ipairs({"CS", "SCK", "MOSI", "MISO"}) do
        local name = cursor:text("channel_name")
        words[#words + 1] = pin .. "=" .. (name ~= "" and name or "none")
    end
    return table.concat(words, " ")
end

function show.transfer(cursor)
    cursor:number("length_ns", 8)
    local has_miso = cursor:number("flags", 2) % 2 == 1
    local bits = cursor:number("bit_count", 2)
    local mosi, miso = cursor:take(math.ceil(bits / 8)), cursor:take(math.ceil(bits / 8))
    cursor.tree:add(fields.mosi, mosi)
    if has_miso then
        cursor.tree:add(fields.miso, miso)
    end
    cursor:number("violations", 2)
    return ("of %d bits"):format(bits)
end

function proto.dissector(tvb, pinfo, root)
    pinfo.cols.protocol = "cunetmon"
    local tree = root:add(proto, tvb())
    local read, words = pcall(function()
        local cursor = setmetatable({tvb = tvb, tree = tree, at = 0}, Cursor)
        local name = RECORDS[cursor:number("record", 1)] or "unknown record"
        cursor.lane = cursor:number("lane", 1)
        local shown = (is_readable or name == "header") and show[name]
        return name .. " " .. (shown and shown(cursor, pinfo) or "")
    end)
    if not read then
        tree:add_proto_expert_info(damaged, "Unreadable record: " .. words)
    end
    pinfo.cols.info = read and words or "[unreadable record]"
    return tvb:len()
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, proto)
