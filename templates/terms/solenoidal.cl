% -- This term has no hooks: see damp_divergence.cl.
