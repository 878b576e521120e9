% -- The arguments of `kernel` after the counters, which src/solver/binding.c supplies in this order. They are declared
% -- if `typed`, and otherwise only named.
% local function declare(type, name) return typed and type .. name or name end
${declare("CONTROL_SPACE wr_clock *", "clock")}, ${declare("CONTROL_SPACE wr_tally *", "tally")},
${declare("global wr_report *", "reports")}, ${declare("global report_reals *", "reports_reals")},
% for buffer = 0, registers - 1 do
${declare("global vreal *", "buffer" .. buffer)},
% end
% for _, field in ipairs(buffers(kernel)) do
%   local shared = tables.has({ "table", "batch", "list", "mortar" }, field.place)
%   local type = (kernel.written[field.name] and "" or "const ") .. "global " .. field.type .. " *"
${declare(type, (shared and "" or "all_") .. field.name)},
% end
% local integers = { "first_node", "first_slot", "first_report", "blocks", "stage_number" }
${table.concat(tables.map(integers, function(name) return declare("int ", name) end), ", ")}${ending}
