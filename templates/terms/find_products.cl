% -- The pass that takes the nonconservative products from the gain at each node, and counts their parts at faces.
% include("templates/observers/slopes.cl",
%   { name = "product_slopes", along = factors, key = "slopes", space = "STATE_SPACE", exact_zero = true })

% include("templates/common/inverse_map.cl", { name = "product_map" })

// The cell's gradient at a node, as [variable][axis].
INLINE void @gradient_at(@GEOMETRY *geometry, const global run_constants *constants, const STATE_SPACE vreal *u, int i,
                         vreal *gradient) {
  vreal slope[DIMENSION][VARIABLES], map[DIMENSION][DIMENSION];
  @product_map(geometry, i, map);
  @product_slopes(constants, u, i, slope);
  EACH(k, VARIABLES * DIMENSION) gradient[k] = -0.0f;
  EACH(r, DIMENSION) EACH(d, DIMENSION) if (${not aligned} || r == d)
    EACH(v, VARIABLES) gradient[v * DIMENSION + d] += slope[r][v] * map[r][d];
}

// 1 in the lanes whose flux through a face is not counted as that through a boundary.
INLINE vreal @is_between_cells(wr_face_link link, const global int *records) {
  vreal between = 1;
  if (link.kind == WR_SPECIAL) EACH(lane, LANES) {
    const global int *record = records + link.place + lane;
    LANE(between, lane) = record[WR_RECORD_CONDITION * LANES] < 0 && record[WR_RECORD_ROTATION * LANES] < 0;
  }
  return between;
}

% include("templates/schedule/pass.cl", { name = "find_products" })
  const STATE_SPACE vreal *u = ${gpu and "tile->value[at.cell]" or "state"};
  ROLLED @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], gradient[VARIABLES * DIMENSION], x[DIMENSION], products[VARIABLES];
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    @gradient_at(geometry, constants, u, i, gradient);
    @position(geometry, i, x);
    ${model.programs.departure_products and "departure_products" or "nonconservative"}(q, gradient, x, products);
    EACH(v, VARIABLES) gain[i * VARIABLES + v] -= products[v];
  }

  // Between cells the numerical fluxes cancel, so over the whole mesh this leaves the products' parts.
  const int changes[VARIABLES] = ${model.nonconservative.changes};
  vreal outflow[VARIABLES];
  EACH(v, VARIABLES) outflow[v] = 0;
% if gpu then
  ROLLED @EACH_OWN(point, @FACE_POINTS) {
    const real weight = @is_between_cells(links[@face_of(point)], records) * @outflow_weight(geometry, point);
    EACH(v, VARIABLES) if (changes[v]) outflow[v] += weight * u[@VALUES + point * VARIABLES + v];
  }
% else
  ROLLED for (int face = 0; face < @FACES; face++) {
    const vreal area = @is_between_cells(links[face], records) * face_fluxes->area[face];
    ROLLED for (int point = @face_start[face]; point < @face_start[face + 1]; point++) EACH(v, VARIABLES)
      if (changes[v]) outflow[v] += area * @outflow_weight(geometry, point) * face_fluxes->flux[point][v];
  }
% end
  note_gain(report, WR_FROM_SOURCES, -stage.weight * geometry->live, outflow);
}
