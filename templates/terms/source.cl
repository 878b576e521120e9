% -- The case's source, and how fast it acts.
${traced("source", "source_source")}
% if model.programs.source_rate then

${traced("source_rate", "source_source_rate")}
% end
