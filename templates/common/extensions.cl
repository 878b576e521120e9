% -- All that goes beyond plain OpenCL C 1.2. These macros change the speed and nothing else, and each has a plain
% -- form. src/device/driver.c says which drivers are known to take which.
% local builtins = extensions == "builtins" or extensions == "assembly"
% if extensions ~= "none" then
#ifdef __clang__
#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline))
#else
#define INLINE static inline
#define OUTLINE static
#endif
#define PRAGMA(text) _Pragma(#text)
% else
#define INLINE static inline
#define OUTLINE static
#define PRAGMA(text)
% end
% if gpu then
// On a GPU, a call would put its arguments' arrays in memory.
#undef OUTLINE
#define OUTLINE INLINE
% end
#define UNROLL PRAGMA(unroll)
#define UNROLL_BY(count) PRAGMA(unroll count)
#define ROLLED PRAGMA(nounroll)

// FETCH and CLAIM prefetch `count` vectors, to be read or to be written.
% if builtins then
#define EACH_LINE(at, count, ask) \
  EACH(line, ((count) * (int)sizeof(vreal) + 63) / 64) ask((char *)(size_t)(at) + 64 * line)
%   if extensions == "assembly" then
// A line that another core has read must be claimed from it, or the store waits. The compiler targets
// processors older than x86's instruction for that, which those ignore.
#define CLAIM_LINE(at) __asm__ volatile("prefetchw %0" : : "m"(*(at)))
%   else
#define CLAIM_LINE(at) __builtin_prefetch(at, 1)
%   end
#define FETCH(at, count) EACH_LINE(at, count, __builtin_prefetch)
#define CLAIM(at, count) EACH_LINE(at, count, CLAIM_LINE)
% else
#define FETCH(at, count)
#define CLAIM(at, count)
% end

// SETTLE has a value worked out here and not later. Left to itself, the compiler orders a long run of sums
// for latency, and with only 16 registers spills most of their terms.
% if extensions == "assembly" and not wide then
#ifdef __AVX__
#define SETTLE(value) __asm__ volatile("" : "+v"(value))
#else
#define SETTLE(value)
#endif
% else
#define SETTLE(value)
% end
