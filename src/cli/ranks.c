#include "cli/ranks.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum {
    STARTED_ALONE,
    STARTED_PERHAPS_WITH_OTHERS, /* only MPI can tell */
    STARTED_WITH_OTHERS
} launch_kind;

static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : -1;
}

/* Starting MPI takes a good part of a second, so a lone process does without. Some launchers say how many ranks
 * there are; those of PMIx and PALS may say only which one this is. */
static launch_kind find_launch(void)
{
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    static const char *const ranks[] = {"PMIX_RANK", "PMI_RANK", "PALS_RANKID"};
    long size = -1, rank = -1;
    for (int n = 0; n < XFAS_LENGTH(sizes) && size < 0; n++)
        size = number_in(sizes[n]);
    for (int n = 0; n < XFAS_LENGTH(ranks) && rank < 0; n++)
        rank = number_in(ranks[n]);
    if (size > 1 || rank > 0)
        return STARTED_WITH_OTHERS;
    return rank < 0 || size == 1 ? STARTED_ALONE : STARTED_PERHAPS_WITH_OTHERS;
}

static xfas_status choose_launch(command_line *command, launch_kind *kind)
{
    const char *choice = getenv("XFAS_MPI");
    choice = choice && *choice ? choice : getenv("XFAS_NO_MPI") ? "off" : "auto";
    bool is_on = strcmp(choice, "on") == 0 || strcmp(choice, "1") == 0;
    bool is_off = strcmp(choice, "off") == 0 || strcmp(choice, "0") == 0;
    XFAS_CHECK_INPUT(is_on || is_off || strcmp(choice, "auto") == 0, &command->error,
                     "XFAS_MPI must be auto, on or off, not '%.40s'", choice);
    *kind = is_off ? STARTED_ALONE : find_launch();
    if (is_on && *kind == STARTED_ALONE)
        *kind = STARTED_PERHAPS_WITH_OTHERS;
#ifndef HAVE_MPI
    *kind = is_on ? STARTED_WITH_OTHERS : *kind;
#endif
    return XFAS_OK;
}

#ifdef HAVE_MPI

#include <xfas/mpi.h>

/* PoCL would give every rank a thread for every core. */
static void share_cores(const xfas_team *team)
{
    char threads[32];
    long each = sysconf(_SC_NPROCESSORS_ONLN) / xfas_team_local_size(team);
    snprintf(threads, sizeof threads, "%ld", each > 1 ? each : 1);
    setenv("POCL_MAX_PTHREAD_COUNT", threads, false);
}

xfas_status ranks_begin(command_line *command)
{
    launch_kind kind;
    XFAS_TRY(choose_launch(command, &kind));
    if (kind == STARTED_ALONE)
        return XFAS_OK;
    /* Open MPI's shared file pointers go unused, and a killed run can leave their lock held for the next. */
    setenv("OMPI_MCA_sharedfp", "individual", false);
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    if (xfas_team_create(MPI_COMM_WORLD, &command->team) != XFAS_OK)
        MPI_Abort(MPI_COMM_WORLD, 3);
    share_cores(command->team);
    if (!is_first_rank(command))
        fall_silent();
    XFAS_CHECK_INPUT(xfas_team_size(command->team) > 1 || kind != STARTED_WITH_OTHERS, &command->error,
                     "the launcher started several processes, but MPI sees only one. Use the launcher of the MPI "
                     "that xfas was built with; with srun, add --mpi=pmix");
    if (xfas_team_size(command->team) == 1) { /* it goes on as any lone process does */
        ranks_end(command, 0);
        command->team = NULL;
    }
    return XFAS_OK;
}

void ranks_end(command_line *command, int exit_status)
{
    if (!command->team)
        return;
    fflush(stdout); /* a launcher ends all ranks once one exits with a failure */
    if (xfas_team_must_abort(command->team)) {
        MPI_Barrier(MPI_COMM_WORLD);
        MPI_Abort(MPI_COMM_WORLD, exit_status);
    }
    xfas_team_destroy(command->team);
    MPI_Finalize();
}

#else

xfas_status ranks_begin(command_line *command)
{
    launch_kind kind;
    XFAS_TRY(choose_launch(command, &kind));
    XFAS_CHECK_INPUT(kind != STARTED_WITH_OTHERS, &command->error,
                     "this xfas was built without MPI, so it cannot run on several ranks; install libopenmpi-dev "
                     "and build it again");
    return XFAS_OK;
}

void ranks_end(command_line *command, int exit_status)
{
    (void)command;
    (void)exit_status;
}

#endif
