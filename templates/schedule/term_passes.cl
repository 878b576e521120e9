% -- The passes that terms declare for themselves. Each is the template templates/terms/<pass>.cl.
% for _, term in ipairs(limit_only and {} or terms.list) do
%   for _, pass in ipairs(term.passes or {}) do
% include("templates/terms/" .. pass.name .. ".cl")
%   end
% end
