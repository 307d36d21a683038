#include "multigrid/scalar/extras.h"

#include "grid/fit.h"

static xfas_status count_bytes(xfas_scalar *scalar, xfas_extra extra, xfas_tally *tally)
{
    xfas_tally *outer = scalar->device->tally;
    scalar->device->tally = tally;
    xfas_status status = extra.add(scalar);
    extra.remove(scalar);
    scalar->device->tally = outer;
    return status;
}

static xfas_status holds_on_all_ranks(xfas_device *device, bool *holds)
{
    double fails = !*holds;
    XFAS_TRY(xfas_ranks_greatest(device, &fails, 1));
    *holds = fails == 0;
    return XFAS_OK;
}

xfas_status xfas_extra_offer(xfas_scalar *scalar, xfas_extra extra, bool pays)
{
    xfas_device *device = scalar->device;
    xfas_tally tally = {0};
    if (pays)
        XFAS_TRY(count_bytes(scalar, extra, &tally));
    if (device->tally) {
        device->tally->optional += tally.total + tally.optional;
        return XFAS_OK;
    }
    bool takes = pays && xfas_is_roomy(device, (double)xfas_device_count(device, XFAS_COUNT_BYTES) + tally.total);
    XFAS_TRY(holds_on_all_ranks(device, &takes));
    if (!takes)
        return XFAS_OK;
    xfas_status status = extra.add(scalar); /* other programs may have taken the memory */
    takes = status == XFAS_OK;
    if (status == XFAS_OK || status == XFAS_ERROR_MEMORY)
        status = holds_on_all_ranks(device, &takes);
    if (!takes)
        extra.remove(scalar);
    return status;
}
