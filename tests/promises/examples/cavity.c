/* The lid-driven cavity at Re = 100, stepped until it is steady. */
#include <stdio.h>
#include <xfas/xfas.h>

static xfas_status settle(xfas_model *flow)
{
    xfas_status status = xfas_model_start(flow);
    for (double dt, rate = 1; status == XFAS_OK && rate > 1e-5; rate = xfas_model_number(flow, "max_rate"))
        if ((status = xfas_model_step_limit(flow, 0.5, &dt)) == XFAS_OK)
            status = xfas_model_step(flow, dt);
    return status;
}

int main(void)
{
    xfas_device *device;
    xfas_grid *grid = NULL;
    xfas_model *flow = NULL;
    xfas_field *u;
    double centre = 0;
    int failed =
        xfas_device_open(NULL, XFAS_DOUBLE, &device) || xfas_grid_create(device, 2, (int[]){32, 33}, &grid) ||
        xfas_flow_create(grid, &flow) || xfas_flow_set_viscosity(flow, 0.01) ||
        xfas_flow_set_side(flow, XFAS_YMAX, XFAS_FLOW_WALL, (double[]){1, 0}) || settle(flow) ||
        xfas_model_field(flow, "u", &u) || xfas_field_read_block(u, (int[]){16, 16}, (int[]){1, 1}, &centre);
    if (failed)
        fprintf(stderr, "%s\n", xfas_device_message(device));
    else
        printf("u = %.3f at the centre, at t = %.1f\n", centre, xfas_model_number(flow, "time"));
    xfas_model_destroy(flow);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    return failed;
}
