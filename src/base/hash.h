/* Fingerprints and repeatable pseudo-random numbers. Neither resists an adversary. */
#ifndef WR_HASH_H
#define WR_HASH_H

#include <stddef.h>
#include <stdint.h>

#define WR_HASH_START UINT64_C(0xcbf29ce484222325)

/* FNV-1a. Pass one call's result to the next to cover several pieces. */
uint64_t wr_hash(uint64_t hash, const void *bytes, size_t length);

/* Uniform in [0, 1), by SplitMix64. Any number is a good seed. */
double wr_random(uint64_t *seed);

#endif
