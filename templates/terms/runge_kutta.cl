% -- The Runge-Kutta method. lua/weir/scheme/runge_kutta.lua has its table.
// Stage 0 only copies the state, so that it can be limited before any step.
typedef struct {
  int base, from, to; // registers
  real share, step, time, weight;
} stage_row;

constant stage_row stage_rows[] = {
% for _, row in ipairs(stages) do
  {${row.base}, ${row.from}, ${row.to}, ${row.share}, ${row.step}, ${row.time}, ${row.weight}},
% end
};

% if relaxing then
// For each stage: the length of the stiff source's step over dt, and its weight in the whole step.
constant real implicit_rows[][2] =
    ${tables.map(stages, function(row) return { row.implicit, row.implicit_weight } end)};

% end
typedef struct {
  int number, base, from, to;
  bool stepping;             // false once the run has arrived or is stuck, and then kernels do nothing
  bool advancing, combining; // it takes an Euler step, or it does not
  bool initial;              // it limits the state that the run starts from
  bool starting, last, finding_rates;
  bool holds_blend;          // see wr_tally
% if diffusing then
  bool limiting_fluxes;      // see limiter/diffusive_share.cl
  bool limiting_diffusivity; // see limiter/diffusivity.cl,
  real harmless_rate;        // which lets be any node whose diffusion has a rate below this
% end
% if relaxing then
  bool relaxing, last_advancing; // it takes the stiff source's step alone; it takes the last of the other terms'
  real implicit_dt, implicit_weight, whole_dt;
% end
% if model.shore then
  real result_rate; // turns a change to its result into a rate for the whole step
% end
  real share, dt;            // dt is the length of that Euler step
  real weight;               // of its right-hand side in the whole step
  real time, end_time;       // of the state that it reads, and of the step's result
% if steady then
  real courant[WR_RATES], fastest[WR_RATES]; // dt x rate for this step, and the greatest rates: see wr_clock
  real mean_share; // of the present state in the mean of the window: see src/run/convergence.h
% end
% if model.averaged then
  bool averaging;
  real previous_time, average_share[2]; // see wr_clock
% end
} stage_info;

// The length of a stage's Euler step in the block at hand. In a steady run, a pass must read `cell_step` to use it.
% if steady then
typedef vreal block_step;
#define STAGE_DT (stage.dt * *cell_step)
% else
typedef real block_step;
#define STAGE_DT stage.dt
% end

// After each step that is accepted, the first two registers change places.
INLINE int buffer_of(int reg, CONTROL_SPACE wr_tally *tally) {
  return reg < 2 ? reg ^ tally->parity : reg;
}

// One of a kernel's arguments buffer0, buffer1, ...
#define BUFFER(number) ( \
% for buffer = 0, registers - 2 do
  (number) == ${buffer} ? buffer${buffer} : \
% end
  buffer${registers - 1})

INLINE stage_info read_stage(int number, CONTROL_SPACE wr_clock *clock, CONTROL_SPACE wr_tally *tally) {
  const stage_row row = stage_rows[number];
  stage_info stage;
  stage.number = number;
  stage.base = buffer_of(row.base, tally), stage.from = buffer_of(row.from, tally), stage.to = buffer_of(row.to, tally);
  stage.stepping = tally->progress == WR_STEPPING;
  stage.advancing = row.step > 0, stage.combining = !stage.advancing;
  stage.initial = number == 0 && tally->steps == 0;
  stage.starting = number == 1, stage.last = number == 0 || number == ${#stages - 1};
% if relaxing then
  stage.relaxing = implicit_rows[number][0] > 0, stage.combining &= !stage.relaxing;
  stage.last_advancing = number == 0 || number == ${#stages - 2};
  stage.implicit_dt = implicit_rows[number][0] * clock->dt, stage.implicit_weight = implicit_rows[number][1];
  stage.whole_dt = clock->dt;
% end
% if model.shore then
  const real result[] = ${tables.pluck(stages, "result")};
  stage.result_rate = number > 0 ? result[number] / clock->dt : 0;
% end
  stage.holds_blend = ${steady and "tally->holds_blend" or false};
% if diffusing then
  stage.limiting_fluxes = ${limiting} && tally->rejected > 0;
  stage.limiting_diffusivity = stage.last || stage.limiting_fluxes;
  stage.harmless_rate =
      ${not steady} && number > 0 ? clock->stable[WR_DIFFUSION] * clock->caution / (4 * clock->dt) : 0;
% end
% if limiting then
  stage.finding_rates = number == 0 || (stage.last && !tally->keeps_rates);
% else
  stage.finding_rates = stage.last; // with no limiter, the wave speed is what shows that a state is out of bounds
% end
  stage.share = row.share, stage.dt = row.step * clock->dt, stage.weight = row.weight;
% if steady then
  stage.time = stage.end_time = 0;
  const real window = time_between(clock->averages_from, clock->time);
  stage.mean_share = tally->steps % WR_CHECK_EVERY ? 0 : WR_CHECK_EVERY / window;
  EACH(k, WR_RATES) stage.courant[k] = clock->caution * clock->courant[k], stage.fastest[k] = clock->rate[k];
% else
  stage.time = clock->time.value + row.time * clock->dt;
  stage.end_time = clock->time.value + (number > 0 ? clock->dt : 0);
% end
% if model.averaged then
  stage.averaging = clock->average_share[1] > 0, stage.previous_time = clock->previous_time;
  EACH(k, 2) stage.average_share[k] = clock->average_share[k];
% end
  return stage;
}

// u[i] from u[base], u[i - 1] and the rate at which that falls. Written as a change to the base, it leaves a steady
// state alone to the last bit.
INLINE vreal next_stage(vreal base, vreal last, vreal loss, block_step dt, real share) {
  return base + share * ((last - base) - dt * loss);
}
