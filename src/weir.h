#ifndef WEIR_H
#define WEIR_H
typedef enum { WEIR_OK = 0, WEIR_FAILED = 1, WEIR_BAD_INPUT = 2 } weir_status;
#endif
