-- Reads layout files (docs/layouts.md), and judges a burst by one as cunetmon does. cunetmon.lua loads it.
-- Pulses and bits are strings of 0 and 1, which serve in every version of Lua that Wireshark comes with.
local layouts = {}

local FORMAT = 2
local MAX_FS = 63
local MAX_FILE_BYTES = 1048576
local REST_PULSES = 17 -- of a start pattern, that can merge with the rest before it
local SEARCHED_PULSES = 256
local TAIL_BITS = 20
local MIN_UNLISTED_BITS = 16 -- under the CRC
local MIN_OTHER_LENGTH_BITS = 8 -- many a CRC still holds when zeros at a packet's end are lost or added
local FLIPPED = {["0"] = "1", ["1"] = "0"}
local BIT_OF_PAIR = {["01"] = "1", ["10"] = "0"}

-- Each known field's greatest width, and the section that gives its codes.
local ROLES = {
    kind = {16, "kind"}, sa = {16}, type = {16, "type"}, op = {16, "op"}, arg = {16}, seq = {16},
    reply0 = {16, "reply"}, reply1 = {16, "reply"}, data = {64}, status = {64}, crc = {16},
    direction = {16, "direction"}, command = {4}, dreq = {1},
}
local REPEATS = {sa2 = "sa", data2 = "data", data3 = "data", data4 = "data"}
local DATA_BITS = {cunet = 64, hls = 16}
local OPTIONS = {
    ["msb-first"] = true, ["lsb-first"] = true, ["last-byte-first"] = true, ["swap-16"] = true, ["swap-32"] = true,
    inverted = true,
}

function layouts.invert(bits)
    return (bits:gsub(".", FLIPPED))
end

local function mirror_bytes(bits)
    return (bits:gsub("..?.?.?.?.?.?.?", string.reverse))
end

local function reverse_bytes(bits)
    return mirror_bytes(bits:reverse())
end

local CRC_INPUTS = {["wire-order"] = tostring, reversed = string.reverse, ["bytes-mirrored"] = mirror_bytes}

local function need(value, ...)
    return value or error(string.format(...), 0)
end

local function number(text)
    local lower = text:lower()
    local hex = lower:match("^0x(%x+)$") or lower:match("^(%x+)h$")
    return need(hex and tonumber(hex, 16) or tonumber(lower:match("^%d+$") or ""), "'%s' is no number", text)
end

-- All that matters in a layout is ASCII, so UTF-16 and UTF-32 need only lose their zeros.
local function plain_text(bytes)
    local text = bytes:gsub("\0", "")
    return (text:gsub("^\239\187\191", ""):gsub("^\255\254", ""):gsub("^\254\255", ""))
end

-- The values by section and key, the keys of [fields] in order, and the [packet] sections in order.
local function read_sections(text)
    local sections, order, lengths, section = {layout = {}, fields = {}, crc = {}}, {}, {}, nil
    for line in text:gmatch("[^\r\n]+") do
        local bare = (" " .. line):gsub("%s[#;].*", "")
        local title = bare:match("^%s*%[%s*(.-)%s*%]")
        if title then
            section = sections[title:lower()] or {}
            sections[title:lower()] = section
            lengths[#lengths + 1] = title:lower():find("^packet%s") and section or nil
        elseif bare:find("%S") then
            local key, value = bare:match("^%s*(.-)%s*=%s*(.-)%s*$")
            need(key and section, "expected 'key = value' under a [section], not '%.60s'", line)
            key = key:lower()
            need(not section[key], "'%s' is given twice", key)
            section[key] = select(2, line:match("^[^=]*=%s*([\"'])(.-)%1")) or value
            order[#order + 1] = section == sections.fields and key or nil
        end
    end
    return sections, order, lengths
end

local function parse_field(name, sections)
    local role_name = REPEATS[name] or ROLES[name] and name
    local role = need(ROLES[role_name] or name:find("^unknown") and {math.huge}, "'%s' is no field's name", name)
    local width, options = sections.fields[name]:lower():gsub("%s*%+%s*", "+"):match("^([^%s,]*)(.*)")
    local field = {name = name, role = role_name, width = (name ~= "status" or width ~= "fs+1") and number(width) or nil}
    need(not field.width or field.width >= 1 and field.width <= role[1], "%s cannot have %s bits", name, width)
    for option in options:gmatch("[^%s,]+") do
        field[option] = need(OPTIONS[option], "%s: '%s' is no option", name, option)
    end
    if role[2] then
        field.meanings = {}
        for meaning, code in pairs(need(sections[role[2]], "%s needs a [%s] section", name, role[2])) do
            field.meanings[number(code)] = meaning
        end
    end
    return field
end

local function parse_crc(keys, layout)
    local function place(key, default)
        return not keys[key] and default or need(layout.places[keys[key]:lower()], "[fields] has no '%s'", keys[key])
    end
    return {
        width = layout.fields[layout.places.crc].width,
        polynomial = number(need(keys.polynomial, "the crc field needs a polynomial in [crc]")),
        initial = number(keys.initial or "0"),
        final_xor = number(keys["final-xor"] or "0"),
        from = place("from", 1),
        to = place("to", #layout.fields),
        order = need(CRC_INPUTS[(keys.input or "wire-order"):lower()], "[crc] has an unknown input"),
    }
end

-- The widths of a packet's fields, by place. A status of FS + 1 bits has none.
local function parse_widths(layout, changes)
    local widths = {}
    for place, field in ipairs(layout.fields) do
        widths[place] = field.width
    end
    for name, width in pairs(changes) do
        widths[need(layout.places[name], "[fields] has no '%s'", name)] = number(width)
    end
    return widths
end

local function parse(text, path)
    local sections, order, lengths = read_sections(text)
    local keys = sections.layout
    need(number(keys.format or "1") <= FORMAT, "this dissector reads formats up to %d", FORMAT)
    local layout = {
        name = keys.name or path:match("[^/\\]*$"),
        start = need(keys.start, "there is no 'start' in [layout]"):gsub("[%s_]", ""),
        bus = (keys.bus or "cunet"):lower(),
        only_fs = keys.fs and number(keys.fs),
        seen_fs = keys["seen-fs"] and number(keys["seen-fs"]),
        order_guessed = (keys.guessed or ""):lower():find("data") ~= nil,
        fields = {}, places = {},
    }
    need(DATA_BITS[layout.bus], "bus is cunet or hls")
    need(layout.start:find("^[01]+$") and layout.start:find("0") and layout.start:find("1"), "start is 0s and 1s")
    local data_bits = 0
    for place, name in ipairs(order) do
        local field = parse_field(name, sections)
        need(not REPEATS[name] or layout.places[REPEATS[name]], "%s must come after %s", name, field.role)
        layout.fields[place], layout.places[name] = field, place
        data_bits = data_bits + (field.role == "data" and field.width or 0)
    end
    need(data_bits == 0 or data_bits == DATA_BITS[layout.bus], "data has %d bits", DATA_BITS[layout.bus])
    layout.lengths = {parse_widths(layout, {})}
    for _, changes in ipairs(lengths) do
        layout.lengths[#layout.lengths + 1] = parse_widths(layout, changes)
    end
    layout.crc = layout.places.crc and parse_crc(sections.crc, layout)
    return layout
end

-- The layout, or nil and why.
function layouts.read(path)
    local file, cause = io.open(path, "rb")
    if not file then
        return nil, cause
    end
    local bytes = file:read(MAX_FILE_BYTES) or ""
    file:close()
    local parsed, result = pcall(parse, plain_text(bytes), path)
    return parsed and result or nil, not parsed and path .. ": " .. result or nil
end

-- The RZ test from pulse `from` on, where the first long pulse tells how pulses pair. Returns the pulse to
-- blame, and the parity of the pulses that begin bits. Pulses count from 0.
local function violation(pulses, from)
    local parity
    for at = from + 1, #pulses - 1 do
        if pulses:byte(at) == pulses:byte(at + 1) then
            parity = parity or at % 2
            if at % 2 ~= parity then
                return at, parity
            end
        end
    end
    return nil, parity
end

local function longest_run(pulses, level)
    return #pulses:match("^" .. level .. "*")
end

-- Each place at which the start pattern ends in a burst, first the whole pattern and then with its head spoilt.
-- The line before the burst has the other level than its first pulse.
local function start_ends(layout, pulses)
    local padded = FLIPPED[pulses:sub(1, 1)]:rep(REST_PULSES) .. pulses:sub(1, SEARCHED_PULSES)
    local ends = {}
    local loose = math.min(math.max(longest_run(layout.start, layout.start:sub(1, 1)), 2), #layout.start - 6)
    for _, skipped in ipairs({0, math.max(loose, 0)}) do
        local pattern = layout.start:sub(skipped + 1)
        local first, last = padded:find(pattern, 1, true)
        while first do
            -- On a line that rests before a packet, a wrong head is damage.
            if last > REST_PULSES and (skipped == 0 or first - skipped > REST_PULSES + 1) then
                ends[#ends + 1] = last - REST_PULSES
            end
            first, last = padded:find(pattern, first + 1, true)
        end
    end
    return ends
end

local function compute_crc(crc, texts, own_place)
    local covered = {}
    for place = crc.from, crc.to do
        covered[#covered + 1] = place ~= own_place and texts[place] or ""
    end
    local bits, top, value = crc.order(table.concat(covered)), bit.lshift(1, crc.width - 1), crc.initial
    for at = 1, #bits do
        local feedback = (value >= top) ~= (bits:byte(at) == 49)
        value = value % top * 2
        value = feedback and bit.bxor(value, crc.polynomial) or value
    end
    return bit.bxor(value, crc.final_xor)
end

-- A number; hex bytes for CUnet's data; the list of stations for the status; bits for an unknown field.
local function value_of(field, bits, bus)
    if not field.role then
        return bits
    end
    bits = field.inverted and layouts.invert(bits) or bits
    bits = field["last-byte-first"] and reverse_bytes(bits) or bits
    if field.role == "data" and bus == "cunet" then
        bits = field["swap-16"] and bits:gsub(("."):rep(16), reverse_bytes) or bits
        bits = field["swap-32"] and bits:gsub(("."):rep(32), reverse_bytes) or bits
        bits = (field["lsb-first"] and mirror_bytes(bits) or bits) .. ("0"):rep(DATA_BITS.cunet - #bits)
        return (bits:gsub("....", function(digit)
            return ("%x"):format(tonumber(digit, 2))
        end))
    end
    bits = field["lsb-first"] and bits:reverse() or bits
    if field.name ~= "status" then
        return tonumber(bits, 2)
    end
    local stations = {}
    for place in bits:reverse():gmatch("()1") do
        stations[#stations + 1] = place - 1
    end
    return stations
end

-- A plan has the `widths` of one packet's fields, its `fs` if that shows, and the places that are `lost`.
local function read_fields(layout, plan, packet, first_pulse)
    local texts, data, at, values = {}, "", 0, packet.values
    for place, field in ipairs(layout.fields) do
        local width = plan.widths[place]
        texts[place] = packet.bits:sub(at + 1, at + width)
        data = field.role == "data" and data .. texts[place] or data
        if width > 0 and not plan.lost[place] then
            values[field.name] = field.role ~= "data" and value_of(field, texts[place]) or nil
            packet.spans[#packet.spans + 1] = {field = field, first = first_pulse + 2 * at, count = 2 * width}
        elseif field.role == "data" and plan.lost[place] then
            packet.data_lost = true
        end
        at = at + width
    end
    if data ~= "" and not packet.data_lost then
        values.data = value_of(layout.fields[layout.places.data], data, layout.bus)
    end
    packet.computed_crc = layout.crc and compute_crc(layout.crc, texts, layout.places.crc)
    if packet.computed_crc ~= values.crc then
        return "crc"
    end
    local agreed = not (values.sa and values.sa2) or values.sa % 2 ^ plan.widths[layout.places.sa2] == values.sa2
    return agreed and (values.sa or 0) <= MAX_FS and "good" or "format"
end

-- With seen-fs: the first and last unknown field with room for a status, after the address if there is one.
local function status_places(layout, widths)
    local first, last
    for place = #layout.fields, 1, -1 do
        if place == layout.places.sa and first then
            break
        elseif layout.seen_fs and not layout.fields[place].role and widths[place] > layout.seen_fs then
            first, last = place, last or place
        end
    end
    return first, last
end

-- For a packet of `count` bits and one of the layout's lengths, or nil if no FS gives that many.
local function listed_plan(layout, widths, count)
    local plan, more = {widths = {}, lost = {}, fs = layout.only_fs}, count
    for place in ipairs(layout.fields) do
        plan.widths[place], more = widths[place] or 0, more - (widths[place] or 0)
    end
    local first, last = status_places(layout, widths)
    if layout.places.status and not widths[layout.places.status] then
        plan.fs, plan.widths[layout.places.status] = more - 1, more
    elseif more ~= 0 and first then
        plan.fs, plan.widths[first] = layout.seen_fs + more, widths[first] + more
        for place = first, last do
            plan.lost[place] = place ~= layout.places.crc and place ~= first or nil
        end
    else
        return more == 0 and plan or nil
    end
    return plan.fs >= 1 and plan.fs <= MAX_FS and plan.fs == (layout.only_fs or plan.fs) and plan or nil
end

-- The fields up to the address keep their distance from the start, and those from the CRC on theirs from the end.
local function unlisted_plan(layout, count)
    local plan, head, open = {widths = {}, lost = {}}, 0, true
    local last = layout.places.crc <= layout.crc.to and layout.places.crc - 1 or layout.crc.to
    for place, field in ipairs(layout.fields) do
        open = open and field.role ~= "data" and field.role ~= "status" and field.role ~= "crc"
        head = open and (field.role == "sa" or field.role == "kind" and place == head + 1) and place or head
    end
    local first, rest, covered = math.max(head + 1, layout.crc.from), count, 0
    for place, field in ipairs(layout.fields) do
        plan.widths[place] = (place < first or place > last) and field.width or 0
        plan.lost[place] = place > head and field.role ~= "crc" or nil
        rest = rest - plan.widths[place]
        covered = covered + (place >= layout.crc.from and place < first and plan.widths[place] or 0)
    end
    plan.widths[first] = rest
    return first <= last and rest >= 0 and covered + rest >= MIN_UNLISTED_BITS and plan or nil
end

local function read_packet(layout, plan, bits, from)
    local packet = {values = {}, spans = {}, bits = bits, verdict = "format", fs = plan and plan.fs}
    packet.verdict = plan and read_fields(layout, plan, packet, from) or packet.verdict
    return packet
end

-- A length can be that of several packets at different FS. The network's is tried first.
local function read_listed(layout, bits, from, network_fs)
    local best, other
    for index, widths in ipairs(layout.lengths) do
        local plan = listed_plan(layout, widths, #bits)
        local settled = plan and (not plan.fs or plan.fs == network_fs)
        if settled or plan and not best then
            best, other = plan, index > 1
        end
        if settled then
            break
        end
    end
    local packet = read_packet(layout, best, bits, from)
    packet.other_length = other
    return packet
end

-- The bits of valid code after pulse `from`, up to a pulse of a bad width, and whether the burst ends with them.
local function valid_bits(burst, from)
    local pulses = burst.pulses .. FLIPPED[burst.pulses:sub(-1)]
    local last = burst.bad_pulse and burst.bad_pulse >= from and burst.bad_pulse or #pulses
    local bits = {}
    for at = from + 1, last - 1, 2 do
        bits[#bits + 1] = BIT_OF_PAIR[pulses:sub(at, at + 1)]
        if #bits * 2 < at - from then
            break
        end
    end
    return table.concat(bits), from + 2 * #bits >= #burst.pulses
end

-- A tail may follow the packet, and pass for bits. So its length is that of the packets before, where known.
local function read_from(layout, burst, from)
    local bits, whole = valid_bits(burst, from)
    local usual_bits, fs = burst.usual_bits, burst.network_fs
    local own = whole and read_listed(layout, bits, from, fs)
    local usual = usual_bits and #bits >= usual_bits and read_listed(layout, bits:sub(1, usual_bits), from, fs)
    if usual and usual.verdict == "good" or own and own.verdict == "good" then
        return usual and usual.verdict == "good" and usual or own
    end
    local search = layout.crc and (not usual or #layout.lengths > 1)
    for count = #bits, search and math.max(#bits - TAIL_BITS, 1) or #bits + 1, -1 do
        local packet = read_listed(layout, bits:sub(1, count), from, fs)
        if packet.verdict == "good" and (not usual or packet.other_length and (packet.fs or fs) == fs) then
            return packet
        end
    end
    local differs = usual_bits and math.abs(#bits - usual_bits) >= MIN_OTHER_LENGTH_BITS
    if whole and differs and layout.crc and layout.bus == "cunet" then
        local unlisted = read_packet(layout, unlisted_plan(layout, #bits), bits, from)
        unlisted.other_length = true
        if unlisted.verdict == "good" then
            return unlisted
        end
    end
    return usual and not (own and own.other_length) and usual or own or {values = {}, spans = {}, verdict = "rz"}
end

-- `burst` has `pulses`, and `bad_lead` and `bad_pulse` where some have a bad width, and `usual_bits` and
-- `network_fs` where known. Gives `verdict`, and as far as the burst allows:
-- `bits`, `fs`, `values` by name, and `spans` in wire order.
function layouts.decode(layout, burst)
    local first
    for _, from in ipairs(start_ends(layout, burst.pulses)) do
        local packet = read_from(layout, burst, from)
        for _, bad in ipairs({burst.bad_lead or -1, burst.bad_pulse or -1}) do
            if bad >= math.max(from - #layout.start, 0) and bad < from or bad == burst.bad_lead and bad >= from then
                packet = {values = {}, spans = {}, verdict = "rz"}
            end
        end
        if packet.verdict == "good" then
            return packet
        end
        first = first or packet
    end
    local unclean, parity = violation(layout.start, 0)
    local clean = not unclean and (not parity or parity == #layout.start % 2)
    local broken = burst.bad_lead or burst.bad_pulse or violation(burst.pulses, clean and 0 or #layout.start)
    return first or {values = {}, spans = {}, verdict = broken and "rz" or "format"}
end

return layouts
