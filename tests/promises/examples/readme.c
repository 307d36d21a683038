#include <stdio.h>
#include <xfas/xfas.h>

int main(void)
{
    static double f[255 * 255], p[255 * 255]; /* x runs fastest; p holds the guess */
    for (int n = 0; n < 255 * 255; n++)
        f[n] = 1;
    xfas_device *device;
    xfas_grid *grid = NULL;
    xfas_elliptic *problem = NULL;
    int failed = xfas_device_open(NULL, XFAS_DOUBLE, &device) ||
                 xfas_grid_create(device, 2, (int[]){255, 255}, &grid) ||
                 xfas_elliptic_create(grid, XFAS_CELLS, &problem) || /* -lap p = f, with p = 0 on the walls */
                 xfas_elliptic_solve_arrays(problem, f, p);
    if (failed)
        fprintf(stderr, "%s\n", xfas_device_message(device));
    else
        printf("p = %.4f in the middle\n", p[127 + 255 * 127]);
    xfas_elliptic_destroy(problem);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    return failed;
}
