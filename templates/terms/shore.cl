% -- This term has no hooks: see settle_shore.cl.
