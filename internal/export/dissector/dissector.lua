-- The rest of this file reads the tables above.

local protocol = Proto("gllcds", "Galileo telemetry (GLL-3-280)")
local malformed = ProtoExpert.new("gllcds.malformed", "Malformed", expert.group.MALFORMED, expert.severity.ERROR)
protocol.experts = { malformed }

local fields = {}
for id, about in pairs(numbers) do
  local kind = about.signed and ProtoField.int32 or about.wide and ProtoField.uint64 or ProtoField.uint32
  fields[id] = kind("gllcds." .. id, about.name, base.DEC, about.labels, nil, about.doc)
end
for id, name in pairs(blobs) do
  fields[id] = ProtoField.bytes("gllcds." .. id, name)
end
protocol.fields = fields

--- Returns the bytes that hold some bits of a range, and the bits' value.
---@param range TvbRange
---@param offset integer
---@param bits integer
---@param signed boolean|nil
---@return TvbRange, integer|UInt64
local function take(range, offset, bits, signed)
  local place = range:range(math.floor(offset / 8), math.ceil((offset % 8 + bits) / 8))
  local value = place:bitfield(offset % 8, bits)
  if signed and value >= 2 ^ (bits - 1) then
    value = math.floor(value - 2 ^ bits)
  end
  return place, value
end

--- Adds the fields of a layout that opens a range, and returns the single values by name.
---@param tree TreeItem
---@param layout table
---@param range TvbRange
---@return table<string, integer>
local function read(tree, layout, range)
  local values, offset = {}, 0
  for _, f in ipairs(layout) do
    local id, bits, count = f[1], f[2], f[3]
    local about, parent = numbers[id], tree
    if count then
      local size = math.ceil((offset % 8 + count * bits) / 8)
      parent = tree:add(range:range(math.floor(offset / 8), size), about.name .. " (" .. count .. " values)")
    end
    for i = 1, count or 1 do
      local place, value = take(range, offset, bits, about.signed)
      if about.wide and type(value) == "number" then
        value = UInt64(value)
      end
      local item = parent:add(fields[id], place, value)
      if count then
        item:set_text(about.name .. "_" .. i .. ": " .. value)
      elseif about.unit then
        item:append_text(string.format(" (%.3f %s)", about.low + value * about.step, about.unit))
      end
      values[about.name], offset = value, offset + bits
    end
  end
  return values
end

--- Returns the bytes at some places, each an offset and a length, as a range of their own.
---@param range TvbRange
---@param places integer[][]
---@param name string
---@return TvbRange
local function gather(range, places, name)
  if #places == 1 then
    return range:range(places[1][1], places[1][2])
  end
  local bytes = ByteArray.new()
  for _, place in ipairs(places) do
    bytes:append(range:range(place[1], place[2]):bytes())
  end
  return bytes:tvb(name):range()
end

---@param tree TreeItem
---@param range TvbRange
---@param want integer
---@return boolean
local function cut_short(tree, range, want)
  if range:len() < want then
    tree:add_proto_expert_info(malformed, "cut short: " .. range:len() .. " of " .. want .. " bytes")
  end
  return range:len() < want
end

---@param tree TreeItem
---@param range TvbRange
---@param commutation table<string, integer>
local function read_engineering(tree, range, commutation)
  tree = tree:add(range, "engineering")
  local index = read(tree, engineering.fixed, range).subcom_index
  local at, first = engineering.fixed.size, 1
  if commutation.mro == 1 then
    read(tree, engineering.readout, range:range(at))
    at, first = at + engineering.readout.size, engineering.readout_slots + 1
  end
  -- A map that has been changed on board is not among those above.
  if commutation.msn ~= 0 then
    read(tree, engineering.unknown[commutation.mro + 1], range:range(at))
    return
  end
  local map = engineering.maps[commutation.cmi + 1]
  for slot = first, #map do
    local layout = engineering.packets[map[slot][index % #map[slot] + 1]]
    read(tree, layout, range:range(at))
    at = at + layout.size
  end
end

--- Adds the sets or opening fields of a data area, and returns how many bytes they took.
---@param tree TreeItem
---@param kind table
---@param data TvbRange
---@return integer
local function read_data(tree, kind, data)
  for _, opening in ipairs(kind.openings or {}) do
    if data:len() == opening.size or data:len() > opening.size and not opening.whole then
      read(tree, opening, data)
      return opening.size
    end
  end
  if not kind.set then
    return 0
  end
  local count = math.floor(data:len() / kind.set_size)
  for i = 1, count do
    local set = data:range((i - 1) * kind.set_size, kind.set_size)
    local branch = tree:add(set, "set_" .. i)
    local values = read(branch, kind.set, set)
    if kind.set.size < kind.set_size then
      read_engineering(branch, set:range(kind.set.size), values)
    end
  end
  return count * kind.set_size
end

--- Each layer's reader returns the text of the Info column.
---@type table<string, fun(tree: TreeItem, range: TvbRange): string|nil>
local readers = {}

function readers.packets(tree, range)
  if range:range(0, 1):uint() == fill_apid then
    read(tree, { fixed_header[1], fixed_header[2] }, range)
    return "FILL"
  end
  if cut_short(tree, range, fixed_header.size) then
    return
  end
  local head = read(tree, fixed_header, range)
  local kind = types[head.apid]
  if not kind then
    tree:add_proto_expert_info(malformed, "no packet with a header has APID " .. head.apid)
    return
  end
  local optional = head.time_flag == 1 and kind.timed or kind.untimed
  local start = fixed_header.size + optional.size
  if cut_short(tree, range, start + head.size) then
    return kind.name
  end
  if optional.size > 0 then
    read(tree, optional, range:range(fixed_header.size))
  end
  local used = head.size > 0 and read_data(tree, kind, range:range(start, head.size)) or 0
  if used < head.size then
    tree:add(fields.data, range:range(start + used, head.size - used))
  end
  return string.format("%s, PSN %d, %d data bytes", kind.name, head.psn, head.size)
end

function readers.vcdus(tree, range)
  if cut_short(tree, range, vcdu_size) then
    return
  end
  local head = read(tree, vcdu_header, range)
  tree:add(fields["vcdu.data"], range:range(vcdu_header.size, vcdu_size - vcdu_header.size))
  return string.format("VCID %d #%d", head.vcid, head.sequence)
end

function readers.frames(tree, range)
  if cut_short(tree, range, transfer_frame.size) then
    return
  end
  tree:add(fields["frame.sync_marker"], gather(range, transfer_frame.marker, ""))
  local parts = { "Frame " .. read(tree, frame_number, gather(range, transfer_frame.number, "")).number }
  for i, places in ipairs(transfer_frame.vcdus) do
    local unit = gather(range, places, "VCDU " .. i)
    table.insert(parts, readers.vcdus(tree:add(unit, "vcdu_" .. i), unit))
  end
  for i, places in ipairs(transfer_frame.parity) do
    local name = "parity_word_" .. i - 1
    tree:add(fields["frame." .. name], gather(range, places, name))
  end
  return table.concat(parts, ", ")
end

---@param tree TreeItem
---@param content table
---@param range TvbRange
---@param head table<string, integer>
local function read_content(tree, content, range, head)
  if content.name == "engineering" then
    read_engineering(tree, range, head)
  elseif content.name == "dump" then
    local branch = tree:add(range, content.name)
    readers.vcdus(branch, range)
    branch:add(fields["tdm.pad"], range:range(vcdu_size))
  elseif content.euv and range:range(0, 1):uint() == euv_mark then
    read(tree:add(range, content.name), content.euv, range)
  elseif content.layout then
    read(tree:add(range, content.name), content.layout, range)
  else
    tree:add(fields["tdm." .. content.name], range)
  end
end

function readers.tdm(tree, range)
  if cut_short(tree, range, tdm_header.size) then
    return
  end
  local head = read(tree, tdm_header, range)
  local format = tdm_formats[head.record_id]
  -- The IUS connector's frames are engineering, though they name the format being recorded.
  if head.real_time_id ~= 0 or range:len() == tdm_formats[0].size then
    format = tdm_formats[0]
  end
  if head.sync ~= tdm_sync or not format then
    tree:add_proto_expert_info(malformed, "not the header of a TDM frame")
    return
  end
  if not cut_short(tree, range, format.size) then
    for _, content in ipairs(format) do
      read_content(tree, content, gather(range, content.places, content.name), head)
    end
  end
  return string.format("%s %08d:%02d:%d:%d", format.name, head.rim, head.mod91, head.mod10, head.mod8)
end

-- A protocol for each layer, so that Decode As can put it on any port.
for layer, port in pairs(ports) do
  local carrier = Proto("gllcds_" .. layer, "Galileo " .. layer)
  function carrier.dissector(tvb, pinfo, tree)
    pinfo.cols.protocol = "GLL " .. layer
    pinfo.cols.info = readers[layer](tree:add(protocol, tvb:range()), tvb:range()) or "malformed"
  end
  DissectorTable.get("udp.port"):add(port, carrier)
end
