% -- How every kernel of a stage begins. Stage 0 only limits; stages 1 to 3 are those of SSP-RK3.
if (tally[WR_PROGRESS] != WR_STEPPING) return;
// The last good state stays untouched, so that a step can be tried again.
const global vreal *start = tally[WR_PARITY] ? state1 : state0;
global vreal *spare = tally[WR_PARITY] ? state0 : state1;
const global vreal *from = stage <= 1 ? start : stage == 2 ? spare : state2;
global vreal *to = stage == 2 ? state2 : spare;
const real dt = clock[WR_DT], share = stage == 2 ? 0.25f : stage == 3 ? ${2 / 3} : 1;
const real time = clock[WR_TIME] + (stage == 2 ? dt : stage == 3 ? dt / 2 : 0);
