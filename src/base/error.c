#include "base/error.h"

#include <locale.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_SIZE = 8192 };

static _Thread_local char message[MESSAGE_SIZE];
static _Thread_local jmp_buf *guard;

void wr_set_message(const char *format, ...) {
  char composed[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(composed, sizeof composed, format, arguments);
  va_end(arguments);
  memcpy(message, composed, strlen(composed) + 1);
}

const char *wr_message(void) {
  return message;
}

static weir_status call_with_guard(weir_status (*body)(void *), void *context, jmp_buf *here) {
  guard = here;
  if (setjmp(*here)) return WR_FAILED("out of memory; use fewer cells or a lower order");
  return body(context);
}

weir_status wr_guarded(weir_status (*body)(void *context), void *context) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) return WR_FAILED("out of memory");
  locale_t previous = uselocale(plain);
  jmp_buf *outer = guard;
  jmp_buf here;
  const weir_status status = call_with_guard(body, context, &here);
  guard = outer;
  uselocale(previous);
  freelocale(plain);
  return status;
}

_Noreturn void wr_out_of_memory(void) {
  if (guard) longjmp(*guard, 1);
  abort(); /* an entry point that bypasses wr_guarded is a bug */
}
