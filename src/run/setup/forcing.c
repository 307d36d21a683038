/* A model's source terms from a case. */
#include "run/setup/setup.h"

#include <stdlib.h>

xfas_status xfas_setup_forcing(session *run, field_source *source, xfas_centring centring, xfas_forcing *forcing)
{
    XFAS_TRY(xfas_source_check_shape(source, run->grid, centring, run->error));
    source->drives = true;
    if (xfas_source_is_constant(source))
        return xfas_forcing_set_constant(forcing, source->constant);
    if (!xfas_source_uses_time(source))
        return xfas_forcing_vary(forcing);
    xfas_text expression = {0};
    xfas_status status = xfas_formula_to_opencl(source->formula, false, &expression, run->error);
    if (status == XFAS_OK)
        status = xfas_forcing_set_source(forcing, expression.data);
    free(expression.data);
    return status;
}

xfas_status xfas_setup_load_forcing(session *run, field_source *source, xfas_forcing *forcing)
{
    if (xfas_source_is_constant(source) || xfas_source_uses_time(source))
        return XFAS_OK;
    xfas_field *field;
    XFAS_TRY(xfas_forcing_field(forcing, &field));
    return xfas_source_write(source, field, run->error);
}
