#include "cli/verify/trial.h"

#include <math.h>
#include <xfas/opencl.h>

double trial_epsilon(const kernel_trial *trial)
{
    return xfas_device_precision(trial->device) == XFAS_DOUBLE ? 0x1p-52 : 0x1p-23;
}

xfas_status trial_grid(kernel_trial *trial, const int *cells, double spacing)
{
    XFAS_TRY(xfas_grid_create(trial->device, trial->dimensions, cells, &trial->grids[0]));
    return xfas_grid_set_size(trial->grids[0],
                              (double[]){cells[0] * spacing, cells[1] * spacing, cells[2] * spacing});
}

typedef struct {
    const kernel_trial *trial;
    trial_function function;
} sampler;

static xfas_status sample_block(xfas_block *block, void *context)
{
    const sampler *job = context;
    double *value = block->values, position[3];
    XFAS_FOR_BOX (block, i, j, k) {
        for (int axis = 0; axis < 3; axis++)
            position[axis] = xfas_grid_position(block->grid, block->centring, axis, (int[]){i, j, k}[axis]);
        *value++ = job->function(job->trial, position);
    }
    return XFAS_OK;
}

xfas_status trial_fill(const kernel_trial *trial, xfas_field *field, trial_function function)
{
    return xfas_fill_blocks(field, sample_block, &(sampler){trial, function}, &trial->run->command->error);
}

xfas_status trial_distance(const kernel_trial *trial, const xfas_field *field, trial_function function,
                           double *distance)
{
    XFAS_TRY(xfas_field_distance(field, sample_block, &(sampler){trial, function}, false, distance,
                                 &trial->run->command->error));
    for (int axis = 0; axis < 3; axis++)
        *distance /= sqrt(xfas_grid_size(xfas_field_grid(field), axis));
    return XFAS_OK;
}

static xfas_status run_trial(kernel_trial trial, const trial_row *row)
{
    trial.variant = row->variant;
    snprintf(trial.name.text, sizeof trial.name.text, "%dD %s, %s", trial.dimensions,
             xfas_precision_name(xfas_device_precision(trial.device)), row->name);
    xfas_status status = row->run(&trial);
    if (status == XFAS_ERROR_SOLVE) /* a wrong kernel may well end so, and the other rows then tell which */
        fail_row(trial.run, trial.name.text, xfas_device_message(trial.device));
    else
        explained(trial.run->command, *xfas_device_message(trial.device) ? trial.device : trial.reference, status);
    xfas_model_destroy(trial.model);
    for (int n = 0; n < 2; n++) {
        xfas_elliptic_destroy(trial.problems[n]);
        xfas_medium_destroy(trial.media[n]);
        xfas_grid_destroy(trial.grids[n]);
    }
    return status == XFAS_ERROR_SOLVE ? XFAS_OK : status;
}

static xfas_status run_on(verifier *run, xfas_device *device, const trial_row *rows, int count)
{
    kernel_trial trial = {.run = run, .device = device};
    xfas_status status = xfas_device_open("reference", xfas_device_precision(device), &trial.reference);
    for (int n = 0; n < 2 * count && status == XFAS_OK; n++) {
        trial.dimensions = 2 + n / count;
        status = run_trial(trial, &rows[n % count]);
    }
    xfas_device_destroy(trial.reference);
    return status;
}

xfas_status run_trials(verifier *run, const trial_row *rows, int count)
{
    if (device_is_reference(run->device)) {
        skip_row(run, "all", "the reference has no kernels");
        return XFAS_OK;
    }
    XFAS_TRY(run_on(run, run->device, rows, count));
    if (run->command->precision)
        return XFAS_OK;
    xfas_device *single;
    xfas_status status = xfas_device_adopt(xfas_device_queue(run->device), XFAS_SINGLE, &single);
    status = status == XFAS_OK ? run_on(run, single, rows, count) : explained(run->command, single, status);
    xfas_device_destroy(single);
    return status;
}
