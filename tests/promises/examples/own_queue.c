/* Solves p - lap p = 1 with insulated walls, whose answer is 1, on the caller's own queue and buffers. */
#include <stdio.h>
#include <xfas/opencl.h>

enum {
    N = 128
};

int main(void)
{
    cl_platform_id platform;
    cl_device_id id;
    if (clGetPlatformIDs(1, &platform, NULL) || clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &id, NULL))
        return fputs("no OpenCL device\n", stderr), 1;
    cl_context context = clCreateContext(NULL, 1, &id, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(context, id, 0, NULL);
    cl_mem buffers[2]; /* the guess and the source */
    for (int i = 0; i < 2; i++) {
        buffers[i] = clCreateBuffer(context, CL_MEM_READ_WRITE, sizeof(float) * N * N, NULL, NULL);
        clEnqueueFillBuffer(queue, buffers[i], &(float){(float)i}, sizeof(float), 0, sizeof(float) * N * N, 0, NULL,
                            NULL);
    }

    xfas_device *device;
    xfas_grid *grid = NULL;
    xfas_elliptic *problem = NULL;
    int failed = xfas_device_adopt(queue, XFAS_SINGLE, &device) ||
                 xfas_grid_create(device, 2, (int[]){N, N}, &grid) ||
                 xfas_elliptic_create(grid, XFAS_CELLS, &problem) || xfas_elliptic_set_a(problem, 1) ||
                 xfas_boundary_set_neumann(xfas_elliptic_boundary(problem), XFAS_ALL_SIDES, 0) ||
                 xfas_elliptic_solve_buffers(problem, buffers[1], buffers[0]);
    float corner = 0;
    clEnqueueReadBuffer(queue, buffers[0], CL_TRUE, 0, sizeof corner, &corner, 0, NULL, NULL);
    if (failed)
        fprintf(stderr, "%s\n", xfas_device_message(device));
    else
        printf("p = %.4f\n", (double)corner);

    xfas_elliptic_destroy(problem);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    clReleaseMemObject(buffers[0]);
    clReleaseMemObject(buffers[1]);
    clReleaseCommandQueue(queue);
    clReleaseContext(context);
    return failed;
}
