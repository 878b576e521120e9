/* A driver, its compiler and its kernels are all loaded after the program has started. So a crash
 * is put down to the driver only if such code is on the stack of the thread that crashed. */
#include "cli/crash.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <link.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#include "cli/ticker.h"

enum { MOST_SEGMENTS = 1024, MOST_FRAMES = 128, CRASHES = 6 };

static const struct {
  int number;
  const char *name;
} crashes[CRASHES] = {{SIGSEGV, "SIGSEGV"}, {SIGBUS, "SIGBUS"},   {SIGILL, "SIGILL"},
                      {SIGFPE, "SIGFPE"},   {SIGTRAP, "SIGTRAP"}, {SIGABRT, "SIGABRT"}};
static struct sigaction previous[CRASHES];

/* The code of the program, and of the libraries that it started with. */
static struct { uintptr_t start, size; } own_code[MOST_SEGMENTS];
static int segments;

static pthread_t main_thread;
static char device[256] = "a device";
static atomic_bool compiling;

static int note_code(struct dl_phdr_info *object, size_t size, void *unused) {
  (void)size, (void)unused;
  for (int i = 0; i < object->dlpi_phnum && segments < MOST_SEGMENTS; i++) {
    if (object->dlpi_phdr[i].p_type != PT_LOAD || !(object->dlpi_phdr[i].p_flags & PF_X)) continue;
    own_code[segments].start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
    own_code[segments++].size = object->dlpi_phdr[i].p_memsz;
  }
  return 0;
}

static bool is_driver_code(const void *address) {
  for (int i = 0; i < segments; i++)
    if ((uintptr_t)address - own_code[i].start < own_code[i].size) return false;
  Dl_info object;
  /* Open MPI loads some of its plug-ins late too. */
  if (dladdr(address, &object)) return !strstr(object.dli_fname, "/mca_");
  /* In no file: kernels compiled into memory, or on the main thread a stack that was overwritten.
   */
  return !pthread_equal(pthread_self(), main_thread);
}

static bool driver_is_on_stack(void) {
  void *frames[MOST_FRAMES];
  const int count = backtrace(frames, MOST_FRAMES);
  for (int i = 0; i < count; i++)
    if (is_driver_code(frames[i])) return true;
  return false;
}

static void blame_driver(const char *signal_name) {
  const char *advice =
      "; run 'weir devices --test' to see what works, then try another --device, the other "
      "schedule (--set schedule=cpu or gpu) or another version of the driver\n";
  const char *const parts[] = {isatty(STDERR_FILENO) ? "\r\033[K" : "",
                               "weir: the OpenCL driver of ",
                               device,
                               " crashed with ",
                               signal_name,
                               compiling ? " while compiling the kernels" : "",
                               advice};
  char line[1024], *end = line;
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) end = stpcpy(end, parts[i]);
  if (write(STDERR_FILENO, line, (size_t)(end - line)) < 0) return;
}

static void handle_crash(int number, siginfo_t *info, void *unused) {
  (void)unused;
  static atomic_flag told = ATOMIC_FLAG_INIT;
  int k = 0;
  while (crashes[k].number != number) k++;
  const bool sent = info->si_code <= 0, from_outside = sent && info->si_pid != getpid();
  if (!from_outside && driver_is_on_stack() && !atomic_flag_test_and_set(&told))
    blame_driver(crashes[k].name);
  sigaction(number, &previous[k], NULL);
  /* A fault comes again by itself, with its address, once this returns. */
  if (sent || number == SIGTRAP) raise(number);
}

static void install(int number, struct sigaction *old) {
  const struct sigaction action = {.sa_sigaction = handle_crash,
                                   .sa_flags = SA_SIGINFO | SA_ONSTACK};
  sigaction(number, &action, old);
}

/* LLVM puts its handlers over these as it compiles. They give way when a fault is repeated, but an
 * abort comes only once. */
static void reclaim_abort(void *unused) {
  (void)unused;
  install(SIGABRT, NULL);
}

void cli_watch_crashes(void) {
  /* A compiler can overflow the stack, so the handler needs another. */
  static char spare[1 << 17];
  stack_t stack;
  if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags & SS_DISABLE)
    sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
  void *frame = NULL;
  backtrace(&frame, 1); /* its first call loads a library, which a handler must not */
  dl_iterate_phdr(note_code, NULL);
  main_thread = pthread_self();
  for (int k = 0; k < CRASHES; k++) install(crashes[k].number, &previous[k]);
}

void cli_note_device(void *context, weir_event event, const char *text) {
  (void)context;
  static cli_ticker ticker;
  if (event != WEIR_COMPILING && event != WEIR_COMPILED) return;
  cli_stop_ticker(&ticker);
  reclaim_abort(NULL);
  snprintf(device, sizeof device, "%s", text);
  compiling = event == WEIR_COMPILING;
  if (compiling) cli_start_ticker(&ticker, reclaim_abort, NULL);
}
