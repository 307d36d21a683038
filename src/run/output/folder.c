/* Only results are ever replaced or removed. Those that belong to a field are named after it, and the second line
 * of case.ini lists the fields, so that the next run knows them whatever its own model. */
#include "run/output/folder.h"

#include "run/scene.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The first words of case.ini, which mark the folder as one that xfas has written to, and those of its next line.
 */
#define MARK "# Every setting of a run of xfas"
#define LIST_MARK "# Its arrays:"

/* Version 0.1.0 wrote no list. These are all the fields that it had. */
#define UNLISTED_FIELDS " c p u v w mu surface boundaries orientation"

xfas_path xfas_folder_path(const session *run, const char *format, ...)
{
    char name[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    return xfas_path_join(run->request->folder.text, name);
}

static bool is_result_of_any_model(const char *name)
{
    static const char *const patterns[] = {CASE_FILE,
                                           SUMMARY_FILE,
                                           REPORT_FILE,
                                           HISTORY_FILE,
                                           COLLECTION_FILE,
                                           SLICES_FILE,
                                           CHECKPOINT_FILE,
                                           PREVIOUS_CHECKPOINT_FILE,
                                           UNFINISHED_CHECKPOINT_FILE,
                                           (SURFACE_LABEL ".png"),
                                           (VELOCITY_LABEL ".png"),
                                           (VORTICITY_LABEL ".png"),
                                           (Q_LABEL ".png"),
                                           ANIMATION_FILE,
                                           "given.*.*.png",
                                           "plot_*_time.svg",
                                           "plot_residual_cycle.svg",
                                           "plot_density_relative_radius.svg",
                                           "probe_[xyz].csv",
                                           "frame_[0-9][0-9][0-9]*[0-9].png",
                                           "snapshot_[0-9][0-9][0-9]*[0-9].vti"};
    for (int n = 0; n < XFAS_LENGTH(patterns); n++)
        if (fnmatch(patterns[n], name, 0) == 0)
            return true;
    return false;
}

static bool is_result_of_field(const char *name, const char *field)
{
    static const char *const formats[] = {ARRAY_FILE, PICTURE_FILE, "plot_%s_x.svg", "plot_%s_y.svg"};
    for (int n = 0; n < XFAS_LENGTH(formats); n++) {
        char result[300];
        snprintf(result, sizeof result, formats[n], field);
        if (strcmp(name, result) == 0)
            return true;
    }
    return strcmp(field, "grain") == 0 && strcmp(name, TABLE_FILE) == 0;
}

static bool is_result(const char *name, const char *fields)
{
    char field[256];
    for (int length; sscanf(fields, "%255s%n", field, &length) == 1; fields += length)
        if (is_result_of_field(name, field))
            return true;
    return is_result_of_any_model(name);
}

typedef struct {
    session *run;
    bool is_marked;
    xfas_text own, earlier; /* lists of arrays */
} folder_job;

typedef xfas_status (*result_visitor)(session *run, const char *name);

static xfas_status visit_results(const folder_job *job, result_visitor visit)
{
    DIR *folder = opendir(job->run->request->folder.text);
    if (!folder)
        return XFAS_OK;
    xfas_status status = XFAS_OK;
    for (const struct dirent *entry; status == XFAS_OK && (entry = readdir(folder));)
        if (is_result(entry->d_name, job->own.data) || is_result(entry->d_name, job->earlier.data))
            status = visit(job->run, entry->d_name);
    closedir(folder);
    return status;
}

static bool next_line_starts(FILE *file, const char *start, char **line, size_t *room)
{
    return getline(line, room, file) > 0 && strncmp(*line, start, strlen(start)) == 0;
}

static void read_earlier_list(folder_job *job)
{
    char *line = NULL;
    size_t room = 0;
    FILE *file = fopen(xfas_folder_path(job->run, CASE_FILE).text, "r");
    job->is_marked = file && next_line_starts(file, MARK, &line, &room);
    const char *list = !job->is_marked                                   ? ""
                       : next_line_starts(file, LIST_MARK, &line, &room) ? line + strlen(LIST_MARK)
                                                                         : UNLISTED_FIELDS;
    xfas_text_print(&job->earlier, "%s", list);
    free(line);
    if (file)
        fclose(file);
}

static xfas_status open_job(session *run, const char *fields, folder_job *job)
{
    *job = (folder_job){.run = run};
    xfas_text_print(&job->own, "%s", fields);
    for (const case_array *given = run->settings.arrays; given; given = given->next)
        xfas_text_print(&job->own, " %s", xfas_case_array_stem(given).text);
    read_earlier_list(job);
    XFAS_CHECK_ALLOCATED(!job->own.failed && !job->earlier.failed, run->error);
    return XFAS_OK;
}

static xfas_status with_job(session *run, const char *fields, xfas_status (*work)(const folder_job *job))
{
    folder_job job;
    xfas_status status = open_job(run, fields, &job);
    if (status == XFAS_OK)
        status = work(&job);
    free(job.own.data);
    free(job.earlier.data);
    return status;
}

static xfas_status refuse_result(session *run, const char *name)
{
    const xfas_label *wording = run->request->wording;
    xfas_error_set(run->error, "%s holds earlier results (%s). Add %s to replace them", run->request->folder.text,
                   name, wording[XFAS_WORDING_REPLACE].text);
    if (xfas_is_file(xfas_folder_path(run, CHECKPOINT_FILE).text))
        xfas_error_set(run->error, "%s, %s to go on", run->error->message, wording[XFAS_WORDING_RESUME].text);
    return XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "%s, or choose another folder with %s", run->error->message,
                     wording[XFAS_WORDING_FOLDER].text);
}

static xfas_status check_results(const folder_job *job)
{
    session *run = job->run;
    xfas_path settings = xfas_folder_path(run, CASE_FILE);
    XFAS_CHECK_INPUT(job->is_marked || !xfas_is_file(settings.text), run->error,
                     "%s was not written by xfas, and a run would replace it; choose another folder with %s",
                     settings.text, run->request->wording[XFAS_WORDING_FOLDER].text);
    return run->request->mode == XFAS_FOLDER_REFUSE ? visit_results(job, refuse_result) : XFAS_OK;
}

xfas_status xfas_folder_check(session *run, const char *fields)
{
    return with_job(run, fields, check_results);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* An input that the results would replace moves aside, and the case follows it. */
static xfas_status spare_input(session *run, const char *name)
{
    xfas_path path = xfas_folder_path(run, "%s", name), kept = {""};
    for (int n = 0, number = 1; n < run->source_count; n++) {
        if (!is_same_file(run->sources[n]->path.text, path.text))
            continue;
        while (!*kept.text || access(kept.text, F_OK) == 0)
            kept = xfas_folder_path(run, "input%d_%s", number++, name);
        XFAS_TRY(xfas_case_redirect(&run->settings, run->sources[n]->path.text, kept.text));
    }
    if (!*kept.text)
        return XFAS_OK;
    XFAS_CHECK(rename(path.text, kept.text) == 0, run->error, XFAS_ERROR_FILE, "cannot rename %s: %s", path.text,
               strerror(errno));
    xfas_session_note(run, "the input %s is kept as %s", path.text, kept.text);
    return XFAS_OK;
}

static xfas_status clear_result(session *run, const char *name)
{
    xfas_path path = xfas_folder_path(run, "%s", name);
    XFAS_CHECK(strcmp(name, CASE_FILE) == 0 || unlink(path.text) == 0, run->error, XFAS_ERROR_FILE,
               "cannot remove %s: %s", path.text, strerror(errno));
    return XFAS_OK;
}

static xfas_status write_case(const folder_job *job)
{
    session *run = job->run;
    xfas_text text = {0};
    xfas_text_print(&text, MARK " %s.\n" LIST_MARK "%s\n", xfas_version(), job->own.data);
    xfas_case_echo(&run->settings, &text);
    xfas_status status =
        xfas_write_text(xfas_folder_path(run, CASE_FILE).text, text.failed ? NULL : text.data, run->error);
    free(text.data);
    for (const case_array *given = run->settings.arrays; given && status == XFAS_OK; given = given->next)
        status = xfas_npy_write_array(xfas_case_array_path(&run->settings, given).text, &given->array, run->error);
    return status;
}

static xfas_status replace_results(const folder_job *job)
{
    session *run = job->run;
    XFAS_TRY(check_results(job)); /* again, since another run may have ended while this one was loading */
    XFAS_TRY(visit_results(job, spare_input));
    if (!xfas_session_resumes(run) && job->is_marked)
        XFAS_TRY(visit_results(job, clear_result));
    unlink(xfas_folder_path(run, SUMMARY_FILE).text); /* its status no longer holds */
    return write_case(job);
}

/* A file system without locks is used without one. */
xfas_status xfas_folder_begin(session *run, const char *fields, int *lock)
{
    const char *folder = run->request->folder.text;
    XFAS_TRY(xfas_make_folders(folder, run->error));
    *lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    XFAS_CHECK(*lock < 0 || flock(*lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK, run->error,
               XFAS_ERROR_FILE, "another run is writing to %s", folder);
    return with_job(run, fields, replace_results);
}

/* A child of the process may hold a copy of the descriptor, so closing it would not be enough. */
void xfas_folder_unlock(int *lock)
{
    if (*lock >= 0) {
        flock(*lock, LOCK_UN);
        close(*lock);
    }
    *lock = -1;
}
