% -- The system's flux, the case's Riemann solver for it, and its fastest wave.
${directed(model.programs.departure_flux and "departure_flux" or "flux", "convection_flux")}

${directed("riemann", "convection_riemann")}

${directed("wavespeed", "convection_wavespeed")}
