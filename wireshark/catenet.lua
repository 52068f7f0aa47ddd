-- Wireshark dissectors for the protocols of catenet: the generations of GGP, EGP, HMP, XNET, SRIP and flows.
-- Load it with `-X lua_script:catenet.lua`, or copy it to the folder of personal Lua plugins.
-- This file uses no bit operators, because they differ between the Lua versions that Wireshark releases include.

local IP_HEADER_BYTES = 20
-- The Info column shows at most this many items of a list.
local MAX_LISTED = 12

local function bits(value, shift, width)
  return math.floor(value / 2 ^ shift) % math.floor(2 ^ width)
end

local function listed(items, separator)
  local text = table.concat(items, separator or ", ", 1, math.min(#items, MAX_LISTED))
  return #items > MAX_LISTED and text .. ", ..." or text
end

local function name_in(names, value)
  return names[value] or ("Type " .. value)
end

---------------------------------------------------------------------------------------------------------------
-- Reading fields

-- A Reader reads the fields of a message in order, and adds them to a Wireshark tree. If the rest of the message
-- cannot be read, it raises an error whose value is a table that names the expert info to show.
local Reader = {}
Reader.__index = Reader

function Reader:left()
  return self.tvb:reported_len() - self.at
end

function Reader:peek(offset, size)
  if self.at + offset + size > self.tvb:len() then error({ expert = "truncated" }) end
  return self.tvb(self.at + offset, size)
end

function Reader:take(size)
  local range = self:peek(0, size)
  self.at = self.at + size
  return range
end

-- Reads an unsigned integer. Returns its value and its tree item.
function Reader:uint(key, size)
  local range = self:take(size)
  return range:uint(), self.tree:add(self.fields[key], range)
end

function Reader:uint_le(key, size)
  local range = self:take(size)
  self.tree:add_le(self.fields[key], range)
  return range:le_uint()
end

-- Reads one byte or word that contains several bit fields.
function Reader:packed(size, ...)
  local range = self:take(size)
  for _, key in ipairs({ ... }) do self.tree:add(self.fields[key], range) end
  return range:uint()
end

function Reader:address(key)
  local range = self:take(4)
  self.tree:add(self.fields[key], range)
  return table.concat({ range:raw():byte(1, 4) }, ".")
end

-- Adds an address of which the message contains only some bytes. `bytes` is padded with zeros to four bytes.
function Reader:implied(key, range, bytes)
  for at = #bytes + 1, 4 do bytes[at] = 0 end
  local dotted = table.concat(bytes, ".")
  self.tree:add(self.fields[key], range, Address.ip(dotted))
  return dotted
end

local function net_bytes(first)
  if first >= 224 then error({ expert = "invalid", text = "a net number beyond class C" }) end
  return first < 128 and 1 or first < 192 and 2 or 3
end

-- Reads a net number without a host part. It has one, two or three bytes, depending on its class.
function Reader:net(key)
  local range = self:take(net_bytes(self:peek(0, 1):uint()))
  local bytes = { range:raw():byte(1, -1) }
  local number = table.concat(bytes, ".")
  self:implied(key, range, bytes)
  return number
end

function Reader:rest(key)
  local size = self.tvb:len() - self.at
  if size > 0 then self.tree:add(self.fields[key], self:take(size)) end
end

-- Calls `read`, and puts the fields that it reads in a subtree. The text that `read` returns is added to the title.
function Reader:group(title, read)
  local outer, start = self.tree, self.at
  self.tree = outer:add(self:peek(0, 1), title)
  local text = read()
  self.tree:set_len(self.at - start)
  if text then self.tree:append_text(": " .. text) end
  self.tree = outer
  return text
end

function Reader:groups(count, title, read)
  local texts = {}
  for index = 1, count do
    texts[#texts + 1] = self:group(title, function() return read(index) end)
  end
  return texts
end

-- Reads several unsigned integers of the same size.
function Reader:each(size, ...)
  for _, key in ipairs({ ... }) do self:uint(key, size) end
end

function Reader:say(text)
  self.info = self.info .. text
end

-- Returns whether the message is complete. It is not if the capture truncated it, if it is quoted in an error
-- message, or if it is a fragment.
function Reader:is_whole()
  return not self.partial and self.tvb:len() == self.tvb:reported_len()
end

function Reader:verdict(item, is_good)
  item:append_text(is_good and " [correct]" or " [incorrect]")
  item:add(self.fields.checksum_good, is_good):set_generated()
  if is_good then return end
  item:add_proto_expert_info(self.experts.bad_checksum)
  self.warning = " [bad checksum]"
end

-- Reads the Internet checksum, and verifies it over the bytes from `start` to the end of the message.
function Reader:checksum(start)
  local _, item = self:uint("checksum", 2)
  if not self:is_whole() then return end
  local raw, sum = self.tvb:raw(start or 0), 0
  for at = 1, #raw, 2 do
    local high, low = raw:byte(at, at + 1)
    sum = sum + high * 256 + (low or 0)
  end
  self:verdict(item, sum > 0 and sum % 0xffff == 0)
end

-- Reads the distance groups of a GGP or EGP update. Each has a distance, a count, and that many net numbers.
function Reader:distance_groups(count)
  return self:groups(count, "Distance group", function()
    local distance, nets = self:uint("distance", 1), {}
    for index = 1, self:uint("net_count", 1) do nets[index] = self:net("net") end
    return listed(nets, " ") .. " at " .. distance
  end)
end

---------------------------------------------------------------------------------------------------------------
-- Declaring fields and protocols

local function number(size)
  return function(label, names, mask)
    return function(filter) return ProtoField["uint" .. size](filter, label, base.DEC, names, mask) end
  end
end
local u8, u16, u32 = number(8), number(16), number(32)

local function hex(size, label)
  return function(filter) return ProtoField["uint" .. size](filter, label, base.HEX) end
end

local function flag(label, size, mask)
  return function(filter) return ProtoField.bool(filter, label, size or base.NONE, nil, mask) end
end

local function plain(kind)
  return function(label)
    return function(filter) return ProtoField[kind](filter, label) end
  end
end
local ipv4, bytes, text = plain("ipv4"), plain("bytes"), plain("string")

-- Registers a protocol. The display filter of each field is the protocol's name, a dot, and the field's key.
local function protocol(name, title, ip_protocol, declared, read)
  local proto = Proto(name, title)
  local fields, all = {}, {}
  declared.checksum_good = flag("Checksum is good")
  for key, make in pairs(declared) do
    fields[key] = make(name .. "." .. key)
    all[#all + 1] = fields[key]
  end
  proto.fields = all
  local function problem(key, summary, group)
    return ProtoExpert.new(name .. "." .. key, summary, group, expert.severity.ERROR)
  end
  local experts = {
    truncated = problem("truncated", "The message ends too soon", expert.group.MALFORMED),
    invalid = problem("invalid", "The message cannot be read", expert.group.MALFORMED),
    bad_checksum = problem("bad_checksum", "Bad checksum", expert.group.CHECKSUM),
  }
  proto.experts = { experts.truncated, experts.invalid, experts.bad_checksum }

  function proto.dissector(tvb, pinfo, root)
    local tree = tvb:len() > 0 and root:add(proto, tvb(0, tvb:len())) or root:add(proto)
    local reader = setmetatable({
      tvb = tvb, at = 0, tree = tree, top = tree, fields = fields, experts = experts,
      column = name:upper(), info = "", warning = "",
      -- Wireshark passes a first fragment to the dissector when IP reassembly is turned off.
      quoted = pinfo.in_error_pkt, partial = pinfo.in_error_pkt or pinfo.fragmented,
    }, Reader)
    local ok, trouble = pcall(read, reader)
    if not ok then
      if type(trouble) ~= "table" then error(trouble, 0) end
      if trouble.expert == "invalid" or reader:is_whole() then
        tree:add_proto_expert_info(experts[trouble.expert], trouble.text or "The message ends too soon")
      end
      reader:say(" [" .. (trouble.text or "truncated") .. "]")
    end
    local info = (reader.info .. reader.warning):gsub("^ ", "")
    tree:append_text(", " .. info)
    if not reader.quoted then
      pinfo.cols.protocol = reader.column
      pinfo.cols.info = info
    end
    return tvb:len()
  end

  DissectorTable.get("ip.proto"):add(ip_protocol, proto)
  return proto
end

---------------------------------------------------------------------------------------------------------------
-- Flows: the numbered datagrams of a scenario's `send`

protocol("flow", "Catenet Flow", 253, {
  checksum = hex(16, "Checksum"),
  id = u16("Flow"),
  seq = u32("Sequence number"),
  held_back = plain("uint64")("Held back by source quench (microseconds)"),
  padding = bytes("Padding"),
}, function(r)
  r:checksum()
  r:say("Flow " .. r:uint("id", 2))
  r:say(" seq=" .. r:uint("seq", 4))
  if r.tvb:len() >= r.at + 6 and r:peek(0, 6):uint64():tonumber() > 0 then
    r.tree:add(r.fields.held_back, r:take(6))
  end
  r:rest("padding")
end)

---------------------------------------------------------------------------------------------------------------
-- GGP: RFC 823, IEN 109, IEN 30, IEN 196, and plug-ins

local GGP_TYPES = {
  [0] = "Echo reply", [1] = "Update", [2] = "Ack", [3] = "Unreachable", [4] = "Source quench",
  [5] = "Redirect", [6] = "Trace", [7] = "Source-addressed", [8] = "Echo", [9] = "Interface status",
  [10] = "Nak", [12] = "Update", [13] = "Update", [255] = "Plug-in message",
}
local UNREACHABLES = { [0] = "net", [1] = "host" }
local INDEXED_INFINITY = 127
local ggp = {}

-- Labels a message with its GGP generation. It is called for formats that only one generation uses.
local function generation(r, name)
  r.top:add(r.fields.generation, name):set_generated()
  if name ~= "rfc823" then r.column = "GGP/" .. name end
end

local function sequenced(r)
  r:uint("unused", 1)
  r:say(" seq=" .. r:uint("seq", 2))
end

local function add_need_update(r, range, is_set)
  r.tree:add(r.fields.need_update, range, is_set)
  if is_set then r:say(" need-update") end
end

local function need_update(r)
  local range = r:take(1)
  add_need_update(r, range, range:uint() ~= 0)
end

local function probe(r)
  r:uint("unused", 1)
  r:take(2)
end

ggp[0], ggp[8], ggp[2], ggp[10] = probe, probe, sequenced, sequenced

ggp[9] = function(r)
  probe(r)
  if r:left() < 4 then return end
  generation(r, "ien30")
  r.info = "Probe through " .. r:address("gateway")
end

ggp[12] = function(r)
  generation(r, "rfc823")
  sequenced(r)
  need_update(r)
  r:say(": " .. listed(r:distance_groups((r:uint("group_count", 1)))))
end

local dont_fragment_flags = Field.new("ip.flags.df")

-- In a datagram that an ICMP error quotes, the last IP header is the message's own.
local function has_dont_fragment()
  local flags = { dont_fragment_flags() }
  local value = #flags > 0 and flags[#flags].value
  return value == true or value == 1
end

-- Reads what stands between the sequence number and the distances, and returns the number of distances.
-- IEN 30 and IEN 109 both use type 1 for updates, and the bytes can be equal. Only IEN 30 sets Don't Fragment.
local function indexed_count(r)
  local is_ien30 = has_dont_fragment()
  generation(r, is_ien30 and "ien30" or "ien109")
  if is_ien30 then return (r:uint("net_count", 1)) end
  local fifth = r:peek(0, 1):uint()
  -- In captures of older versions of catenet, need-update is a byte of its own, 0 or 1. Such an update is longer
  -- than that byte allows as a count, because it always has at least one distance.
  if fifth <= 1 and r:left() > 1 + fifth then
    need_update(r)
    return (r:uint("net_count", 1))
  end
  local range = r:take(1)
  add_need_update(r, range, fifth >= 0x80)
  r.tree:add(r.fields.net_count, range, fifth % 0x80)
  return fifth % 0x80
end

ggp[1] = function(r)
  sequenced(r)
  local routes = {}
  for net = 1, indexed_count(r) do
    local range = r:peek(0, 1)
    if range:uint() >= INDEXED_INFINITY then
      r:implied("unreachable_net", r:take(1), { net })
    else
      routes[#routes + 1] = r:group("Route", function()
        r:implied("net", range, { net })
        return net .. " at " .. r:uint("distance", 1)
      end)
    end
  end
  r:say(": " .. listed(routes))
end

ggp[13] = function(r)
  generation(r, "ien196")
  sequenced(r)
  need_update(r)
  r:say(": " .. listed(r:groups(r:uint("group_count", 2), "Distance group", function()
    local distance, hops, nets = r:uint("distance", 1), {}, {}
    for index = 1, r:uint("next_hop_count", 1) do hops[index] = r:address("next_hop") end
    for index = 1, r:uint("net_count", 2) do nets[index] = r:net("net") end
    return listed(nets, " ") .. " at " .. distance .. (#hops > 0 and " via " .. listed(hops, "+") or "")
  end)))
end

local function unreachable_code(r)
  local code = r:uint("code", 1)
  r:say(" (" .. (UNREACHABLES[code] or code) .. ")")
end

-- An IEN 109 error message quotes the IP header of the original datagram. An IEN 30 error message quotes nothing,
-- so it can be recognized by being shorter than an IP header.
local function complaint(r, kind)
  if r.tvb:reported_len() < IP_HEADER_BYTES and not r.quoted then
    generation(r, "ien30")
    r:uint("protocol", 1)
    r:say((kind == 5 and " to " or " at ") .. r:address("gateway"))
    if kind == 3 then unreachable_code(r) end
    return
  end
  generation(r, "ien109")
  if kind == 3 then unreachable_code(r) else r:uint("unused", 1) end
  r:take(2)
  if kind == 5 then r:say(" to " .. r:address("gateway")) end
  r:group("Quoted datagram", function()
    r.tree:add(r.fields.protocol, r:peek(9, 1))
    r:take(12)
    local source, destination = r:address("quoted_src"), r:address("quoted_dst")
    r:say(" for " .. destination)
    r:rest("data")
    return source .. " to " .. destination
  end)
end

ggp[3], ggp[4], ggp[5] = complaint, complaint, complaint

-- The pointer counts from the start of the IP header. Nothing marks where the sender's data ends and the
-- addresses that have been passed begin.
local function debugging_aid(r)
  generation(r, "ien30")
  r:uint("unused", 1)
  local pointer = r:uint("pointer", 2)
  r:say(" pointer=" .. pointer)
  local passed, ahead = pointer - IP_HEADER_BYTES - r.at, {}
  if passed > 0 then r.tree:add(r.fields.data, r:take(passed)) end
  while r:left() >= 4 do ahead[#ahead + 1] = r:address("address") end
  r:say(", " .. #ahead .. " to go")
end

ggp[6], ggp[7] = debugging_aid, debugging_aid

ggp[255] = function(r)
  generation(r, "plugin")
  r:uint("unused", 1)
  r:checksum()
  r:say(", " .. r:left() .. " bytes")
  r:rest("data")
end

protocol("ggp", "Gateway-to-Gateway Protocol", 3, {
  type = u8("Gateway type", GGP_TYPES),
  generation = text("Generation"),
  unused = u8("Unused"),
  seq = u16("Sequence number"),
  need_update = flag("Need update"),
  group_count = u16("Distance groups"),
  distance = u8("Distance"),
  net_count = u16("Nets"),
  net = ipv4("Net"),
  unreachable_net = ipv4("Unreachable net"),
  next_hop_count = u8("Next hops"),
  next_hop = ipv4("Next hop"),
  code = u8("Code", UNREACHABLES),
  gateway = ipv4("Gateway"),
  protocol = u8("Protocol of the datagram"),
  quoted_src = ipv4("Source"),
  quoted_dst = ipv4("Destination"),
  pointer = u16("Address pointer"),
  address = ipv4("Address ahead"),
  checksum = hex(16, "Checksum"),
  data = bytes("Data"),
}, function(r)
  local kind = r:uint("type", 1)
  r:say(name_in(GGP_TYPES, kind))
  if ggp[kind] then ggp[kind](r, kind) else r:rest("data") end
end)

---------------------------------------------------------------------------------------------------------------
-- EGP, version 2 (RFC 904)

local EGP_TYPES = {
  [1] = "Update", [2] = "Poll", [3] = "Neighbor acquisition", [5] = "Neighbor reachability", [8] = "Error",
}
local EGP_CODES = {
  [3] = { [0] = "Request", "Confirm", "Refuse", "Cease", "Cease-ack" },
  [5] = { [0] = "Hello", "I-Heard-You" },
}
local EGP_ACQUISITION = {
  [0] = "unspecified", "active", "passive", "no resources", "prohibited", "going down", "parameter problem",
  "protocol violation",
}
local EGP_STATES = { [0] = "indeterminate", "up", "down" }
local EGP_REASONS = {
  [0] = "unspecified", "bad header", "bad body", "unknown net", "polled too fast", "no response",
}

local function egp_update(r)
  local count = r:uint("interior_count", 1) + r:uint("exterior_count", 1)
  local net = r:peek(0, 4):raw()
  r:address("source_net")
  local size = net_bytes(net:byte(1))
  r:say(": " .. listed(r:groups(count, "Gateway", function()
    local host = r:take(4 - size)
    local gateway = r:implied("gateway", host, { (net:sub(1, size) .. host:raw()):byte(1, 4) })
    return gateway .. " has " .. listed(r:distance_groups((r:uint("group_count", 1))))
  end), "; "))
end

protocol("egp", "Exterior Gateway Protocol", 8, {
  version = u8("Version"),
  type = u8("Type", EGP_TYPES),
  code = u8("Code"),
  status = u8("Status", EGP_ACQUISITION),
  unsolicited = flag("Unsolicited", 8, 0x80),
  state = u8("State", EGP_STATES, 0x7f),
  checksum = hex(16, "Checksum"),
  as = u16("Autonomous system"),
  seq = u16("Sequence number"),
  hello_interval = u16("Hello interval (s)"),
  poll_interval = u16("Poll interval (s)"),
  source_net = ipv4("Source net"),
  interior_count = u8("Interior gateways"),
  exterior_count = u8("Exterior gateways"),
  gateway = ipv4("Gateway"),
  group_count = u8("Distance groups"),
  distance = u8("Distance"),
  net_count = u8("Nets"),
  net = ipv4("Net"),
  reason = u16("Reason", EGP_REASONS),
  data = bytes("Data"),
}, function(r)
  local version = r:uint("version", 1)
  if version ~= 2 then
    r:say("Version " .. version)
    return r:rest("data")
  end
  local kind, code = r:uint("type", 1), r:uint("code", 1)
  r:say((EGP_CODES[kind] or {})[code] or name_in(EGP_TYPES, kind))
  local status
  if kind == 3 then
    status = EGP_ACQUISITION[r:uint("status", 1)]
  else
    status = EGP_STATES[r:packed(1, "unsolicited", "state") % 0x80]
  end
  r:checksum()
  r:say(" AS=" .. r:uint("as", 2))
  r:say(" seq=" .. r:uint("seq", 2) .. " (" .. (status or "unknown status") .. ")")
  if kind == 3 and code <= 1 then
    r:each(2, "hello_interval", "poll_interval")
  elseif kind == 2 then
    r:take(2)
    r:say(" net=" .. r:address("source_net"))
  elseif kind == 1 then
    egp_update(r)
  elseif kind == 8 then
    r:say(": " .. (EGP_REASONS[r:uint("reason", 2)] or "unknown reason"))
  end
  r:rest("data")
end)

---------------------------------------------------------------------------------------------------------------
-- HMP (RFC 869), with the gateway's messages of its Appendix C

local HMP_TYPES = {
  "Trap", "Status", "Throughput", "Traffic matrix", "Parameters", "Routing",
  [100] = "Poll", [101] = "Error", [102] = "Control", [128] = "Report",
}
local HMP_ERRORS = {
  "unspecified", "bad type", "bad subtype", "unknown parameter", "bad value", "malformed data",
}
local TRAPS = {
  "started", "ip-error", "queue-full", "interface-up", "interface-down", "neighbor-up", "neighbor-down",
  "neighbor-new", "neighbor-refused", "neighbor-ceased", "deposit",
}
local COMMANDS = {
  [0] = "faults", "ping", "send", "echo", "mark", "trace", "hush", "silence", "end-flow", "end-pings",
}
local PARAMETERS = { "collect", "minutes", "control protocols" }
local POLL, CONTROL, COMMAND_SUBTYPE, GATEWAY_SYSTEM, TRAP_WORDS = 100, 102, 128, 4, 11
local hmp = {}

-- Reads a count, a bitmap of up/down states, and the addresses. The first address has bit 0x80 of the first byte.
local function up_and_down(r, title, key)
  local count = r:uint("count", 1)
  if count == 0 then return end
  local bitmap = r:take(math.ceil(count / 8))
  r:groups(count, title, function(index)
    local byte = bitmap:range(bits(index - 1, 3, 5), 1)
    local is_up = bits(byte:uint(), 7 - (index - 1) % 8, 1) == 1
    local address = r:address(key)
    r.tree:add(r.fields[key .. "_up"], byte, is_up)
    return address .. (is_up and " up" or " down")
  end)
end

hmp[1] = function(r)
  local kinds = {}
  r:uint("version", 2)
  while r:left() > 1 do
    kinds[#kinds + 1] = r:group("Trap", function()
      local words = r:uint("trap_words", 2)
      if words < TRAP_WORDS then error({ expert = "invalid", text = "a trap of too few words" }) end
      r:uint("trap_ticks", 2)
      local id = r:uint("trap_id", 2)
      r:uint("trap_process", 2)
      local address = r:address("trap_address")
      r:uint("trap_detail", 2)
      r:take(8)
      r:uint("trap_count", 2)
      if words > TRAP_WORDS then r:take(2 * (words - TRAP_WORDS)) end
      return name_in(TRAPS, id) .. (address == "0.0.0.0" and "" or " " .. address)
    end)
  end
  r:say(": " .. listed(kinds))
end

hmp[2] = function(r)
  r:each(2, "version", "patch_level", "minutes", "flags", "update_seq", "access_version", "sharing_version")
  r:each(2, "bytes_in_use", "bytes_idle", "bytes_unallocated")
  r:groups(r:uint("count", 1), "Buffer pool", function()
    r:uint("buffer_bytes", 2)
    r:each(1, "buffers", "buffers_idle")
  end)
  r:groups(r:uint("count", 1), "Interface", function()
    local range = r:take(1)
    local is_up = range:uint() >= 0x80
    r.tree:add(r.fields.interface_up, range, is_up)
    r:uint("queued", 1)
    r:each(2, "minutes_since_change", "buffers", "buffer_bytes")
    return r:address("interface") .. (is_up and " up" or " down")
  end)
  up_and_down(r, "Neighbor", "neighbor")
end

hmp[3] = function(r)
  r:each(2, "version", "minutes")
  local interfaces, neighbors = r:uint("count", 2), r:uint("count", 2)
  r:each(2, "host_unreachable", "net_unreachable")
  r:groups(interfaces, "Interface", function()
    local address = r:address("interface")
    r:each(2, "dropped_input", "ip_errors", "for_gateway", "to_forward", "looped")
    r:uint("bytes_in", 4)
    r:each(2, "originated", "to_hosts", "dropped_flow", "dropped_queue")
    r:uint("bytes_out", 4)
    return address
  end)
  r:groups(neighbors, "Neighbor", function()
    local address = r:address("neighbor")
    r:each(2, "updates_sent", "updates_received", "originated", "forwarded", "dropped_flow", "dropped_queue")
    r:uint("bytes_out", 4)
    return address
  end)
end

hmp[4] = function(r)
  r:each(2, "version", "lost", "minutes")
  r:groups(r:uint("count", 2), "Pair", function()
    local source, destination = r:address("src"), r:address("dst")
    r:uint("protocol", 1)
    r:take(1)
    r:each(4, "there", "back")
    return source .. " and " .. destination
  end)
end

hmp[5] = function(r)
  while r:left() > 1 do r:each(2, "parameter", "value") end
end

hmp[6] = function(r)
  r:uint("version", 2)
  up_and_down(r, "Interface", "interface")
  up_and_down(r, "Neighbor", "neighbor")
  r:say(": " .. listed(r:groups(r:uint("count", 1), "Route", function()
    local net, hops = r:net("net"), r:uint("hops", 1)
    r:uint("via", 1)
    return net .. (hops == 0xff and " unreachable" or " at " .. hops)
  end)))
end

hmp[POLL] = function(r)
  local wanted, subtype = r:uint("wanted", 1), r:uint("subtype", 1)
  r:say(": " .. name_in(HMP_TYPES, wanted))
  if wanted == CONTROL and subtype == COMMAND_SUBTYPE then
    r:say(" " .. name_in(COMMANDS, (r:uint("command", 1))))
  elseif wanted == CONTROL then
    hmp[5](r)
  end
end

hmp[101] = function(r)
  r:say(": " .. name_in(HMP_ERRORS, (r:uint("error", 2))))
  r:each(1, "wanted", "subtype")
end

protocol("hmp", "Host Monitoring Protocol", 20, {
  system = u8("System type", { [GATEWAY_SYSTEM] = "Gateway" }),
  type = u8("Message type", HMP_TYPES),
  port = u8("Port"),
  more = flag("More", 8, 0x01),
  seq = u16("Sequence number"),
  password = u16("Password"),
  returned_seq = u16("Sequence number of the poll"),
  checksum = hex(16, "Checksum"),
  wanted = u8("Type polled for", HMP_TYPES),
  subtype = u8("Subtype"),
  command = u8("Command", COMMANDS),
  error = u16("Error", HMP_ERRORS),
  version = u16("Software version"),
  count = u16("Count"),
  trap_words = u16("Size in words"),
  trap_ticks = u16("Time in ticks"),
  trap_id = u16("Trap", TRAPS),
  trap_process = u16("Process"),
  trap_address = ipv4("Address (R0 and R1)"),
  trap_detail = u16("Detail (R2)"),
  trap_count = u16("Occurrences"),
  patch_level = u16("Patch level"),
  minutes = u16("Minutes"),
  flags = hex(16, "Flags"),
  update_seq = u16("Sequence number of the routing update"),
  access_version = u16("Access table version"),
  sharing_version = u16("Load sharing table version"),
  bytes_in_use = u16("Bytes in use"),
  bytes_idle = u16("Bytes idle"),
  bytes_unallocated = u16("Bytes unallocated"),
  buffers = u16("Buffers"),
  buffers_idle = u8("Idle buffers"),
  buffer_bytes = u16("Bytes in a buffer"),
  queued = u8("Queued"),
  minutes_since_change = u16("Minutes since it changed"),
  interface = ipv4("Interface"),
  interface_up = flag("Interface is up"),
  neighbor = ipv4("Neighbor"),
  neighbor_up = flag("Neighbor is up"),
  host_unreachable = u16("Dropped, host unreachable"),
  net_unreachable = u16("Dropped, net unreachable"),
  dropped_input = u16("Dropped on input"),
  ip_errors = u16("IP errors"),
  for_gateway = u16("For the gateway"),
  to_forward = u16("To forward"),
  looped = u16("Looped"),
  bytes_in = u32("Bytes in"),
  originated = u16("Originated"),
  to_hosts = u16("Sent to hosts"),
  dropped_flow = u16("Dropped, flow control"),
  dropped_queue = u16("Dropped, queue full"),
  bytes_out = u32("Bytes out"),
  updates_sent = u16("Updates sent"),
  updates_received = u16("Updates received"),
  forwarded = u16("Forwarded"),
  lost = u16("Datagrams not counted"),
  src = ipv4("Source"),
  dst = ipv4("Destination"),
  protocol = u8("Protocol"),
  there = u32("From source to destination"),
  back = u32("From destination to source"),
  parameter = u16("Parameter", PARAMETERS),
  value = u16("Value"),
  net = ipv4("Net"),
  hops = u8("Hops"),
  via = u8("Neighbor, counted from 1"),
  data = bytes("Data"),
}, function(r)
  local system, kind = r:uint("system", 1), r:uint("type", 1)
  r:say(name_in(HMP_TYPES, kind))
  r:uint("port", 1)
  local more = r:packed(1, "more") % 2 == 1
  r:say(" seq=" .. r:uint("seq", 2))
  local returned = r:uint(kind == POLL and "password" or "returned_seq", 2)
  if kind ~= POLL and kind ~= 1 then r:say(" poll=" .. returned) end
  if more then r:say(" more") end
  r:checksum()
  -- Only the poll and the error message have the same format for every system type.
  if hmp[kind] and (system == GATEWAY_SYSTEM or kind >= POLL) then hmp[kind](r) end
  r:rest("data")
end)

---------------------------------------------------------------------------------------------------------------
-- XNET (IEN 158). Its sequence number and arguments have the low byte first.

local OPCODES = {
  [0] = "NOP", [1] = "Debug", [2] = "End debug", [4] = "Deposit", [6] = "Examine", [12] = "Create process",
}

protocol("xnet", "Cross-Net Debugger", 15, {
  port = u16("Port"),
  seq = u16("Sequence number"),
  checksum = hex(16, "Checksum"),
  pid = u8("Process"),
  cannot = flag("Cannot", 8, 0x80),
  ack = flag("Acknowledged", 8, 0x40),
  opcode = u8("Opcode", OPCODES, 0x3f),
  address = hex(16, "Address"),
  count = u16("Byte count"),
  data = bytes("Data"),
}, function(r)
  r:uint("port", 2)
  local sequence = r:uint_le("seq", 2)
  r:checksum()
  local process = r:uint("pid", 1)
  local flags = r:packed(1, "cannot", "ack", "opcode")
  local opcode = flags % 0x40
  r:say(OPCODES[opcode] or ("Opcode " .. opcode))
  if bits(flags, 6, 1) == 1 then r:say(" ACK") end
  if bits(flags, 7, 1) == 1 then r:say(" CANNOT") end
  r:say(" seq=" .. sequence .. " pid=" .. process)
  local address, count = r:uint_le("address", 2), r:uint_le("count", 2)
  if opcode == 4 or opcode == 6 then r:say(string.format(": %d bytes at 0x%04x", count, address)) end
  r:rest("data")
end)

---------------------------------------------------------------------------------------------------------------
-- SRIP: a frame of its data link, and the router's packet in it

local SRIP_TYPES = {
  "Request", "Confirm", "Refuse", "Cease", "Cease-confirm", "Alive-query", "Alive-ack", "Table-header",
  "Table-entry", "Table-over", "Table-ack",
}
local TABLE_HEADER, TABLE_ENTRY = 8, 9

-- A lookup table with the XOR of every pair of 4-bit values.
local NIBBLE_XOR = {}
for a = 0, 15 do
  for b = 0, 15 do
    local result = 0
    for place = 3, 0, -1 do result = 2 * result + (bits(a, place, 1) + bits(b, place, 1)) % 2 end
    NIBBLE_XOR[16 * a + b] = result
  end
end

local function xor32(a, b)
  local result = 0
  for shift = 28, 0, -4 do result = 16 * result + NIBBLE_XOR[16 * bits(a, shift, 4) + bits(b, shift, 4)] end
  return result
end

local CRC_TABLE = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do crc = xor32(math.floor(crc / 2), crc % 2 * 0xedb88320) end
  CRC_TABLE[byte] = crc
end

local function crc32(raw)
  local crc = 0xffffffff
  for at = 1, #raw do crc = xor32(math.floor(crc / 256), CRC_TABLE[xor32(crc % 256, raw:byte(at))]) end
  return 0xffffffff - crc
end

protocol("srip", "Simple Routing Information Protocol", 254, {
  frame_seq = u8("Frame sequence number", nil, 0xf8),
  push = flag("PUSH", 8, 0x04),
  syn = flag("SYN", 8, 0x02),
  ack = flag("ACK", 8, 0x01),
  length = u8("Length"),
  checksum = hex(32, "Frame check sequence"),
  version = u8("Version", nil, 0xf0),
  type = u8("Type", SRIP_TYPES, 0x0f),
  seq = u8("Sequence number"),
  table_size = u16("Table size"),
  net = ipv4("Destination"),
  hops = u8("Hops"),
  next_hop = ipv4("Next hop"),
  data = bytes("Data"),
}, function(r)
  local first = r:packed(1, "frame_seq", "push", "syn", "ack")
  r:say("Frame " .. bits(first, 3, 5))
  for index, name in ipairs({ " PUSH", " SYN", " ACK" }) do
    if bits(first, 3 - index, 1) == 1 then r:say(name) end
  end
  local length = r:uint("length", 1)
  local check, item = r:uint("checksum", 4)
  if r:is_whole() then
    local raw = r.tvb:raw()
    r:verdict(item, crc32(raw:sub(1, 2) .. raw:sub(7)) == check)
  end
  if length > 0 then
    local kind = r:packed(1, "version", "type") % 16
    r:say(", " .. name_in(SRIP_TYPES, kind))
    r:say(" seq=" .. r:uint("seq", 1))
    if kind == TABLE_HEADER then r:say(" size=" .. r:uint("table_size", 2)) end
    if kind == TABLE_ENTRY then
      r:say(": " .. listed(r:groups(math.ceil((length - 2) / 9), "Entry", function()
        local net, hops = r:address("net"), r:uint("hops", 1)
        local next_hop = r:address("next_hop")
        return net .. (hops == 0xff and " unreachable" or " at " .. hops .. " via " .. next_hop)
      end)))
    end
  end
  r:rest("data")
end)
