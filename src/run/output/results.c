#include "run/output/results.h"

#include "run/output/folder.h"

xfas_status xfas_results_write_fields(report *page, const scene *shown, const char *caption)
{
    session *run = page->run;
    for (const named_field *named = shown->fields; named < shown->fields + shown->field_count; named++)
        XFAS_TRY(xfas_npy_write(xfas_folder_path(run, ARRAY_FILE, named->name).text, named->field, run->dimensions,
                                xfas_device_precision(run->device), run->error));
    if (shown->surface.shape)
        XFAS_TRY(xfas_report_surface(page, &shown->surface, caption));
    for (int n = 0; n < shown->view_count; n++)
        XFAS_TRY(xfas_report_picture(page, &shown->views[n], caption));
    return XFAS_OK;
}

xfas_status xfas_results_write_curves(report *page, const curves *traced)
{
    session *run = page->run;
    for (int axis = 0; axis < run->dimensions; axis++) {
        const xfas_columns *probe = &traced->probes[axis];
        XFAS_TRY(xfas_columns_write(xfas_folder_path(run, PROBE_FILE, probe->columns[axis].name).text, probe,
                                    run->error));
    }
    for (int n = 0; n < traced->plot_count; n++)
        XFAS_TRY(xfas_report_plot(page, &traced->plots[n]));
    return XFAS_OK;
}
