/* Solves -lap p = f on all the ranks of a job, each of which fills and reads only its own part.
 * Build with `cc ranks.c $(pkg-config --cflags --libs xfas-mpi)`, and run with mpirun. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <xfas/mpi.h>

#define PI 3.14159265358979323846

static double exact(const xfas_field *field, int entry)
{
    const xfas_grid *grid = xfas_field_grid(field);
    int i = entry % xfas_field_count(field, 0), j = xfas_field_first(field, 1) + entry / xfas_field_count(field, 0);
    return sin(PI * xfas_grid_position(grid, XFAS_CELLS, 0, i)) *
           sin(PI * xfas_grid_position(grid, XFAS_CELLS, 1, j));
}

static xfas_status solve(xfas_device *device, xfas_elliptic *problem, double *error)
{
    xfas_field *field;
    xfas_status status = xfas_elliptic_field(problem, XFAS_SOLUTION, &field);
    if (status != XFAS_OK)
        return status;
    int count = xfas_field_count(field, 0) * xfas_field_count(field, 1);
    double *f = calloc(2 * (size_t)count, sizeof *f);
    if (!f)
        return XFAS_ERROR_MEMORY;
    double *p = f + count;
    for (int n = 0; n < count; n++)
        f[n] = 2 * PI * PI * exact(field, n);
    status = xfas_elliptic_solve_arrays(problem, f, p);
    for (int n = 0; n < count; n++)
        *error = fmax(*error, fabs(p[n] - exact(field, n)));
    free(f);
    return status == XFAS_OK ? xfas_ranks_greatest(device, error, 1) : status;
}

int main(int count, char **words)
{
    int provided;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided); /* OpenCL drivers have threads of their own */
    xfas_team *team;
    if (xfas_team_create(MPI_COMM_WORLD, &team) != XFAS_OK)
        MPI_Abort(MPI_COMM_WORLD, 1);

    xfas_device *device;
    xfas_grid *grid = NULL;
    xfas_elliptic *problem = NULL;
    double error = 0;
    xfas_status status = xfas_device_open_in_team(team, NULL, XFAS_DOUBLE, &device);
    if (status == XFAS_OK)
        status = xfas_grid_create(device, 2, (int[]){200, 200}, &grid);
    if (status == XFAS_OK)
        status = xfas_elliptic_create(grid, XFAS_CELLS, &problem);
    if (status == XFAS_OK)
        status = solve(device, problem, &error);

    char message[1000];
    snprintf(message, sizeof message, "%s", xfas_device_message(device));
    status = xfas_team_finish(team, status, message, sizeof message);
    if (xfas_team_rank(team) == 0 && status == XFAS_OK)
        printf("the greatest error on %d ranks is %.3e\n", xfas_team_size(team), error);
    else if (xfas_team_rank(team) == 0)
        fprintf(stderr, "%s\n", message);
    if (xfas_team_must_abort(team)) {
        MPI_Barrier(MPI_COMM_WORLD);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    xfas_elliptic_destroy(problem);
    xfas_grid_destroy(grid);
    xfas_device_destroy(device);
    xfas_team_destroy(team);
    MPI_Finalize();
    return status != XFAS_OK;
}
