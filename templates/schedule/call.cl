% -- Runs `pass` on the block `at`.
% local names = tables.pluck(pass.arguments, "name")
% if pass.when then
if (stage.${pass.when}) @${pass.name}(stage, at, ${names});
% else
@${pass.name}(stage, at, ${names});
% end
