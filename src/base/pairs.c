#include "base/pairs.h"

#include "base/sizes.h"

#include <stdlib.h>

/* Open addressing. The room is a power of 2, and at most half of it is taken. */
static void put(xfas_pairs *pairs, int low, int high)
{
    uint64_t hash = ((uint64_t)(uint32_t)low << 32 | (uint32_t)high) * UINT64_C(0x9e3779b97f4a7c15);
    for (size_t at = (size_t)(hash >> 32 ^ hash);; at++) {
        int *place = pairs->places[at & (pairs->room - 1)];
        if (place[0] == place[1]) {
            place[0] = low;
            place[1] = high;
            pairs->count++;
        }
        if (place[0] == low && place[1] == high)
            return;
    }
}

static bool grow(xfas_pairs *pairs)
{
    xfas_pairs grown = {.room = pairs->room > 0 ? 2 * pairs->room : 64};
    grown.places = calloc(grown.room, sizeof *grown.places);
    if (!grown.places)
        return false;
    for (size_t n = 0; n < pairs->room; n++)
        if (pairs->places[n][0] != pairs->places[n][1])
            put(&grown, pairs->places[n][0], pairs->places[n][1]);
    free(pairs->places);
    *pairs = grown;
    return true;
}

bool xfas_pairs_add(xfas_pairs *pairs, int first, int second)
{
    if (first == second)
        return true;
    if (2 * pairs->count >= pairs->room && !grow(pairs))
        return false;
    put(pairs, xfas_min(first, second), xfas_max(first, second));
    return true;
}

void xfas_pairs_release(xfas_pairs *pairs)
{
    free(pairs->places);
    *pairs = (xfas_pairs){0};
}
