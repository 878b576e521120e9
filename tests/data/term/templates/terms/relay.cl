% -- The term has no pointwise part.
