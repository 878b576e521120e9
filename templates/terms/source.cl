% -- The case's source, and how fast it acts.
${tunable("source", "source_source")}
% if model.programs.source_rate then

${tunable("source_rate", "source_source_rate")}
% end
