#include "run/setup/vectors.h"

#include "run/setup/sides.h"

#include <string.h>

/* Plain numbers may have spaces between them, as in any list of numbers. */
xfas_status xfas_vector_open(session *run, const char *key, const char *text, int side, vector_source *vector)
{
    value_list list;
    XFAS_TRY(xfas_session_blame(
        run, key,
        xfas_split_list(text ? text : "", text && !text[strspn(text, "0123456789+-.eEdD \t")], &list, run->error)));
    if (list.count > 3)
        return xfas_session_blame(run, key,
                                  XFAS_FAIL(run->error, XFAS_ERROR_INPUT,
                                            "it has %d components; write a decimal comma as a point", list.count));
    for (int c = 0; c < list.count; c++, vector->count++)
        XFAS_TRY(side >= 0 ? xfas_side_source(run, key, list.items[c], side, &vector->components[c])
                           : xfas_session_source(run, key, list.items[c], &vector->components[c]));
    return XFAS_OK;
}

xfas_status xfas_vector_check(session *run, const vector_source *vector)
{
    int dimensions = xfas_grid_dimensions(run->grid);
    XFAS_CHECK_INPUT(vector->count == 0 || vector->count == dimensions, run->error,
                     "it has %d component%s, but the grid is %dD%s", vector->count, vector->count == 1 ? "" : "s",
                     dimensions,
                     vector->count > dimensions ? "; leave out the last, or give grid.cells a third count"
                                                : "; give one for each axis, with commas between them");
    for (int c = 0; c < vector->count; c++)
        XFAS_TRY(xfas_source_check_shape(vector->components[c], run->grid, (xfas_centring)c, run->error));
    return XFAS_OK;
}

xfas_status xfas_vector_load_velocity(simulation *sim, const vector_source *vector)
{
    static const char *const names[] = {"u", "v", "w"};
    for (int c = 0; c < vector->count && c < 3; c++) {
        xfas_field *field;
        XFAS_TRY(xfas_model_field(sim->model, names[c], &field));
        XFAS_TRY(xfas_session_blame(sim->run, vector->components[c]->key,
                                    xfas_source_write(vector->components[c], field, sim->run->error)));
    }
    return XFAS_OK;
}
