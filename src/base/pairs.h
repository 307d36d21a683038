/* A set of pairs of numbers, such as the regions that touch. */
#ifndef XFAS_BASE_PAIRS_H
#define XFAS_BASE_PAIRS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts as zeros. Its places lie in no useful order, and an empty one has two equal numbers. */
typedef struct {
    int (*places)[2];
    size_t room, count;
} xfas_pairs;

/* The order of the two does not matter, and two equal ones make no pair. Returns false if memory is short. */
bool xfas_pairs_add(xfas_pairs *pairs, int first, int second);
void xfas_pairs_release(xfas_pairs *pairs);

#endif
