/* A team over MPI. Nothing here blocks on data alone: each wait also listens for the notice that a failing rank
 * sends to all, over a communicator of its own. */
#include "device/team.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>
#include <xfas/mpi.h>

#define PATIENCE_SECONDS 5

typedef struct {
    xfas_team team;
    MPI_Comm data, control;
    MPI_Request notice;
    int *counts; /* and after them the starts, one for each rank */
} mpi_team;

/* `requests` has room for one more. An MPI's own wait may spin, on a core that the awaited rank needs. */
static bool complete(mpi_team *self, MPI_Request *requests, int count)
{
    requests[count] = self->notice;
    int which = -1;
    for (int left = count, has_ended = 0; left > 0 && which != count; left -= has_ended) {
        MPI_Testany(count + 1, requests, &which, &has_ended, MPI_STATUS_IGNORE);
        if (!has_ended)
            sched_yield();
    }
    self->notice = requests[count];
    return which != count;
}

static bool trade(xfas_team *team, const xfas_message *messages, int count)
{
    mpi_team *self = (mpi_team *)team;
    MPI_Request requests[XFAS_MAX_MESSAGES + 1];
    for (int n = 0; n < count; n++) {
        xfas_message one = messages[n];
        if (one.is_sent)
            MPI_Isend(team->space + one.start, (int)one.bytes, MPI_BYTE, one.peer, one.tag, self->data,
                      &requests[n]);
        else
            MPI_Irecv(team->space + one.start, (int)one.bytes, MPI_BYTE, one.peer, one.tag, self->data,
                      &requests[n]);
    }
    return complete(self, requests, count);
}

static bool share(xfas_team *team)
{
    mpi_team *self = (mpi_team *)team;
    int *starts = self->counts + team->size;
    for (int rank = 0; rank < team->size; rank++) {
        starts[rank] = (int)team->edges[rank];
        self->counts[rank] = (int)team->edges[rank + 1] - starts[rank];
    }
    MPI_Request requests[2];
    MPI_Iallgatherv(MPI_IN_PLACE, 0, MPI_BYTE, team->space, self->counts, starts, MPI_BYTE, self->data, requests);
    return complete(self, requests, 1);
}

static void notify_all(const mpi_team *self)
{
    for (int rank = 0; rank < self->team.size; rank++) {
        MPI_Request request;
        MPI_Isend(NULL, 0, MPI_BYTE, rank, 0, self->control, &request);
        MPI_Request_free(&request);
    }
}

static void take_notices(mpi_team *self, int count)
{
    MPI_Wait(&self->notice, MPI_STATUS_IGNORE);
    for (int left = count - 1; left > 0; left--)
        MPI_Recv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, self->control, MPI_STATUS_IGNORE);
}

/* A failed solve and a stop end all ranks, but a notice could overtake a slow one's last messages and cut it short.
 * So the others get some time to arrive by themselves. */
static void wait_for_all(const mpi_team *self, xfas_status status, bool must_notify)
{
    MPI_Request arrivals;
    MPI_Ibarrier(self->control, &arrivals);
    bool ends_all = status == XFAS_ERROR_SOLVE || status == XFAS_STOPPED;
    double deadline = MPI_Wtime() + (must_notify && ends_all ? PATIENCE_SECONDS : 0);
    for (int have_arrived = false; !have_arrived && MPI_Wtime() < deadline;) {
        MPI_Test(&arrivals, &have_arrived, MPI_STATUS_IGNORE);
        nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
    }
    if (must_notify)
        notify_all(self);
    MPI_Wait(&arrivals, MPI_STATUS_IGNORE);
}

static xfas_status finish(xfas_team *team, xfas_status status, xfas_error *error)
{
    mpi_team *self = (mpi_team *)team;
    int failures = status != XFAS_OK && !team->is_broken, first = failures ? team->rank : team->size,
        code = (int)status;
    wait_for_all(self, status, failures);
    int interrupted = team->is_broken;
    MPI_Allreduce(MPI_IN_PLACE, &interrupted, 1, MPI_INT, MPI_MAX, self->control);
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, self->control);
    MPI_Allreduce(MPI_IN_PLACE, &failures, 1, MPI_INT, MPI_SUM, self->control);
    if (failures == 0)
        return status;
    team->is_broken = interrupted;
    take_notices(self, failures);
    MPI_Bcast(&code, 1, MPI_INT, first, self->control);
    MPI_Bcast(error->message, sizeof error->message, MPI_CHAR, first, self->control);
    if (first > 0)
        xfas_error_set(error, "on rank %d: %s", first, error->message);
    return (xfas_status)code;
}

static void release(xfas_team *team)
{
    mpi_team *self = (mpi_team *)team;
    if (self->notice != MPI_REQUEST_NULL)
        MPI_Cancel(&self->notice);
    MPI_Wait(&self->notice, MPI_STATUS_IGNORE);
    MPI_Comm_free(&self->data);
    MPI_Comm_free(&self->control);
    free(self->counts);
}

/* MPI's own codes say less than the system's. */
static int fault_of(bool succeeded)
{
    return succeeded ? 0 : errno ? errno : EIO;
}

/* Each rank opens the file by itself and writes long runs, so no rank waits for one that has failed. */
static int open_file(const char *path, void **handle)
{
    MPI_File *file = *handle = malloc(sizeof(MPI_File));
    errno = 0;
    int fault =
        file ? fault_of(MPI_File_open(MPI_COMM_SELF, path, MPI_MODE_WRONLY, MPI_INFO_NULL, file) == MPI_SUCCESS)
             : ENOMEM;
    if (fault)
        free(file);
    return fault;
}

static int write_file(void *handle, uint64_t offset, const void *data, size_t bytes)
{
    MPI_Status status;
    int written = 0;
    errno = 0;
    return fault_of(MPI_File_write_at(*(MPI_File *)handle, (MPI_Offset)offset, data, (int)bytes, MPI_BYTE,
                                      &status) == MPI_SUCCESS &&
                    MPI_Get_count(&status, MPI_BYTE, &written) == MPI_SUCCESS && written == (int)bytes);
}

static int close_file(void *handle, bool syncs)
{
    errno = 0;
    int fault = fault_of(!syncs || MPI_File_sync(*(MPI_File *)handle) == MPI_SUCCESS);
    int later = fault_of(MPI_File_close(handle) == MPI_SUCCESS);
    free(handle);
    return fault ? fault : later;
}

int xfas_team_must_abort(const xfas_team *team)
{
    return team && team->is_broken;
}

xfas_status xfas_team_create(MPI_Comm communicator, xfas_team **created)
{
    static const xfas_file_ops files = {open_file, write_file, close_file};
    static const xfas_team_ops ops = {trade, share, finish, release, &files};
    int is_ready = 0, rank, size;
    *created = NULL;
    MPI_Initialized(&is_ready);
    if (!is_ready || communicator == MPI_COMM_NULL)
        return XFAS_ERROR_INPUT;
    MPI_Comm_rank(communicator, &rank);
    MPI_Comm_size(communicator, &size);
    int *counts = calloc(2 * (size_t)size, sizeof *counts);
    mpi_team *self = counts ? (mpi_team *)xfas_team_allocate(&ops, sizeof *self, rank, size) : NULL;
    if (!self) {
        free(counts);
        return XFAS_ERROR_MEMORY;
    }
    self->counts = counts;
    MPI_Comm_dup(communicator, &self->data);
    MPI_Comm_dup(communicator, &self->control);
    MPI_Comm_set_errhandler(self->data, MPI_ERRORS_ARE_FATAL); /* no rank could go on after a fault in MPI itself */
    MPI_Comm_set_errhandler(self->control, MPI_ERRORS_ARE_FATAL);
    MPI_Comm machine;
    MPI_Comm_split_type(self->data, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &self->team.local_rank);
    MPI_Comm_size(machine, &self->team.local_size);
    MPI_Comm_free(&machine);
    MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, self->control, &self->notice);
    *created = &self->team;
    return XFAS_OK;
}
