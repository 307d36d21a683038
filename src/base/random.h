/* Random numbers that depend only on a seed and an index, so that every device and partition draws the same. */
#ifndef XFAS_BASE_RANDOM_H
#define XFAS_BASE_RANDOM_H

#include <stdint.h>

/* The output function of SplitMix64 (Steele, Lea & Flood 2014). */
static inline uint64_t xfas_scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static inline uint64_t xfas_hash_text(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = xfas_scramble(hash + (unsigned char)*text);
    return hash;
}

/* Uniform in [0, 1). */
static inline double xfas_random(uint64_t seed, uint64_t index)
{
    uint64_t bits = xfas_scramble(xfas_scramble(seed) + (index + 1) * UINT64_C(0x9e3779b97f4a7c15));
    return (double)(bits >> 11) * 0x1p-53;
}

#endif
