/* For test_ranks.py: a run on an array in memory, which the last rank alone stops once. Every rank prints a line.
 */
#include <stdio.h>
#include <xfas/mpi.h>
#include <xfas/run.h>

static int stop_once(void *asked)
{
    return ++*(int *)asked == 4;
}

static int never_stop(void *unused)
{
    (void)unused;
    return 0;
}

int main(int count, char **words)
{
    enum {
        CELLS = 20
    };
    float initial[CELLS * CELLS];
    for (int n = 0; n < CELLS * CELLS; n++)
        initial[n] = (float)(n % 7);
    int provided, asked = 0;
    xfas_team *team;
    xfas_run *run;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    if (xfas_team_create(MPI_COMM_WORLD, &team) || xfas_run_create(&run))
        return MPI_Abort(MPI_COMM_WORLD, 1);
    xfas_run_on_stop(run, xfas_team_rank(team) + 1 == xfas_team_size(team) ? stop_once : never_stop, &asked);
    double stopped_at, error;
    if (xfas_run_set_team(run, team) || xfas_run_read_case(run, "heat") ||
        xfas_run_set(run, "grid.cells", "20 20") ||
        xfas_run_set_array(run, "heat.initial", XFAS_FLOAT32, 2, (int[]){CELLS, CELLS}, NULL, initial) ||
        xfas_run_advance(run) != XFAS_STOPPED || xfas_run_summary_number(run, "steps", &stopped_at) ||
        xfas_run_advance_by(run, 3) || xfas_run_finish(run) || xfas_run_summary_number(run, "error", &error)) {
        fprintf(stderr, "%s\n", xfas_run_message(run));
        return MPI_Abort(MPI_COMM_WORLD, 1);
    }
    printf("stopped at %.0f of %.0f steps, with an error of %.6f\n", stopped_at, xfas_run_latest(run, "step"),
           error);
    xfas_run_destroy(run);
    xfas_team_destroy(team);
    return MPI_Finalize();
}
