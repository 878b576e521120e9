/* For libraries that the tests load with LD_PRELOAD. */
#ifndef WR_PRELOAD_H
#define WR_PRELOAD_H

#include <dlfcn.h>

/* The function of that name which this library hides. ISO C has no cast from dlsym's result. */
#define REAL(name)                                                                                 \
  ((union {                                                                                        \
     void *object;                                                                                 \
     __typeof__(name) *function;                                                                   \
   }){dlsym(RTLD_NEXT, #name)}                                                                     \
       .function)

#endif
