#include "io/arrays/labels.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    MOST_POINT_COLUMNS = 8,
    LEAST_COUNT = 3
};

/* A row or a column. */
typedef struct {
    const double *first;
    int count;
    size_t stride;
} line;

static double at(line values, int index)
{
    return values.first[(size_t)index * values.stride];
}

/* From 0 or from 1. */
static bool counts_up(line values)
{
    for (int n = 0; n < values.count; n++)
        if (at(values, n) != n + (at(values, 0) == 1))
            return false;
    return values.count >= LEAST_COUNT;
}

static bool has_fractions(line values)
{
    for (int n = 0; n < values.count; n++)
        if (at(values, n) != floor(at(values, n)))
            return true;
    return false;
}

/* Whether one runs through the same values again and again, while the other changes only between those runs. */
static bool form_lattice(line fast, line slow)
{
    int run = 1;
    while (run < fast.count && at(fast, run) != at(fast, 0))
        run++;
    if (run < 2 || run == fast.count || fast.count % run != 0)
        return false;
    for (int n = 1; n < fast.count; n++)
        if (at(fast, n) != at(fast, n % run) || (at(slow, n) == at(slow, n - 1)) != (n % run != 0))
            return false;
    return true;
}

static bool lists_points(const double *values, int rows, int columns)
{
    for (int fast = 0; fast < columns; fast++)
        for (int slow = 0; slow < columns; slow++)
            if (form_lattice((line){values + fast, rows, (size_t)columns},
                             (line){values + slow, rows, (size_t)columns}))
                return true;
    return false;
}

const char *xfas_doubt_about_labels(const double *values, int rows, int columns)
{
    if (rows < 2 || columns < 2)
        return NULL;
    if (columns > 2 && columns <= MOST_POINT_COLUMNS && lists_points(values, rows, columns))
        return "two of its columns look like coordinates, so it seems to list points, but it is taken as a table "
               "of "
               "values with a row for each x. If it does list points, reshape their values into that";
    line first_row = {values, columns, 1}, second_row = {values + columns, columns, 1};
    line first_column = {values, rows, (size_t)columns}, second_column = {values + 1, rows, (size_t)columns};
    if (counts_up(first_row) && has_fractions(second_row))
        return "its first line counts the columns, but is taken as a row of values. If it is a header, put # "
               "before it";
    if (counts_up(first_column) && has_fractions(second_column))
        return "its first column counts the rows, but is taken as values. If it is an index, save without it "
               "(index=False in pandas)";
    return NULL;
}
