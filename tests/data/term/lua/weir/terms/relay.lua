-- A term with a field and passes of its own. The first pass stores u and 2 u. The second reads them in the
-- neighbours, and adds a source that is -u if what it reads there is this stage's.
return {
  hooks = function() return {} end,
  fields = function() return { { name = "stored", place = "node", type = "vreal", width = 2 } } end,
  passes = {
    { name = "store", reads = { "state" }, writes = { "stored" } },
    {
      name = "compare", before = "update", when = "advancing",
      reads = { "stored", "links", "records", "node_lists" }, across = { "stored", "state" }, writes = { "gain" },
    },
  },
}
