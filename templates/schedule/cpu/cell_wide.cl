% -- The words in which work on a whole cell is written, so that it serves both schedules. Here one work-item does all
% -- of it, and they come to nothing. templates/schedule/gpu/cell_wide.cl says what each means.
#define @EACH_OWN(i, count) for (int i = 0; i < (count); i++)
#define @EACH_OWN_NODE(i) @EACH_OWN(i, @NODES)
#define @LEADS true
#define @HELD(i) (i)
enum { @HOLDS = @NODES };
#define @cell_sum(at, value) (value)
#define @cell_least(at, value) (value)
#define @cell_greatest(at, value) (value)
#define @cell_has(at, mask) (mask)
#define @any_cell(at, mask) ANY(mask)
#define @cell_mean(at, geometry, u, scratch, mean) @mean(geometry, u, mean)
