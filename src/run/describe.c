/* The calls of xfas/run.h that describe a run before it starts. */
#include "case/reference.h"
#include "case/shipped.h"
#include "io/decode.h"
#include "run/handle.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    run_work work;
    const void *arguments;
} description;

static xfas_status unless_started(xfas_run *run, const void *arguments)
{
    const description *call = arguments;
    XFAS_CHECK_INPUT(!run->driver, &run->error, "the run has started, so it can no longer be described");
    return call->work(run, call->arguments);
}

static xfas_status describe(xfas_run *run, run_work work, const void *arguments)
{
    return xfas_handle_call(run, unless_started, &(description){work, arguments});
}

/* A text that fails leaves no key behind. */
static xfas_status parse(xfas_run *run, const void *bytes, size_t size, const char *label, const char *folder)
{
    case_file *settings = &run->request.settings;
    int count = settings->count;
    xfas_status status = xfas_case_parse(settings, bytes, size, label, folder);
    while (status != XFAS_OK && settings->count > count)
        xfas_case_unset(settings, settings->entries[settings->count - 1].name);
    return status;
}

static xfas_status read_file(xfas_run *run, const char *name)
{
    xfas_mapping file;
    xfas_status status = xfas_map_file(name, &file, &run->error);
    if (status == XFAS_OK)
        status = parse(run, file.bytes, file.size, name, xfas_path_folder(name).text);
    else if (!strpbrk(name, "./"))
        xfas_error_set(&run->error, "%s; nor is it a shipped case (see 'xfas cases')", run->error.message);
    xfas_unmap(&file);
    return status;
}

static xfas_status read_case(xfas_run *run, const void *name)
{
    XFAS_CHECK_INPUT(name, &run->error, "the name of the case is NULL");
    const char *shipped = xfas_is_file(name) ? NULL : xfas_shipped_find_case(name);
    XFAS_TRY(shipped ? parse(run, shipped, strlen(shipped), name, "") : read_file(run, name));
    run->request.title = xfas_path_stem(name);
    run->request.is_shipped = shipped;
    return XFAS_OK;
}

xfas_status xfas_run_read_case(xfas_run *run, const char *name)
{
    return describe(run, read_case, name);
}

static xfas_status read_text(xfas_run *run, const void *text)
{
    XFAS_CHECK_INPUT(text, &run->error, "the text of the case is NULL");
    return parse(run, text, strlen(text), "text", "");
}

xfas_status xfas_run_read_text(xfas_run *run, const char *text)
{
    return describe(run, read_text, text);
}

typedef struct {
    const char *key, *text;
    const double *number; /* in place of the text */
} setting;

static xfas_status set_key(xfas_run *run, const void *arguments)
{
    const setting *given = arguments;
    XFAS_CHECK_INPUT(given->key && (given->text || given->number), &run->error, "a key or its value is NULL");
    xfas_label number = xfas_label_number(given->number ? *given->number : 0);
    return xfas_case_override(&run->request.settings, given->key, given->number ? number.text : given->text,
                              run->request.wording[XFAS_WORDING_SET].text);
}

xfas_status xfas_run_set(xfas_run *run, const char *key, const char *value)
{
    return describe(run, set_key, &(setting){.key = key, .text = value});
}

xfas_status xfas_run_set_number(xfas_run *run, const char *key, double value)
{
    return describe(run, set_key, &(setting){.key = key, .number = &value});
}

/* The name of a file or folder, without what stands around it. */
static xfas_path stem_of(const char *name)
{
    file_reference file;
    xfas_path path = xfas_reference_parse(name, "", &file) ? file.path : xfas_path_join("", name);
    for (size_t length = strlen(path.text); length > 1 && path.text[length - 1] == '/';)
        path.text[--length] = '\0';
    xfas_path stem = xfas_path_stem(path.text);
    return stem.text[strspn(stem.text, ".")] ? stem : xfas_path_join("", "slices");
}

static xfas_status set_file(xfas_run *run, const void *arguments)
{
    const setting *given = arguments;
    XFAS_CHECK_INPUT(given->key && given->text, &run->error, "a key or its file is NULL");
    /* With a folder in front, no name can pass for a formula. */
    xfas_path text = xfas_path_join(*given->text == '"' ? "" : ".", given->text);
    file_reference file;
    xfas_mapping bytes = {0};
    if (!xfas_reference_parse(text.text, "", &file) ||
        (!*file.suffix && !*file.member.text && !file.has_range && !xfas_is_folder(file.path.text)))
        XFAS_TRY(xfas_map_file(given->text, &bytes, &run->error));
    xfas_unmap(&bytes);
    run->request.title = stem_of(given->text);
    return set_key(run, &(setting){.key = given->key, .text = text.text});
}

xfas_status xfas_run_set_file(xfas_run *run, const char *key, const char *name)
{
    return describe(run, set_file, &(setting){.key = key, .text = name});
}

typedef struct {
    const char *name;
    xfas_array_type type;
    int dimensions;
    const int *shape;
    const int64_t *strides;
    const void *values;
} callers_array;

static xfas_status view_array(const callers_array *given, xfas_array *view, xfas_error *error)
{
    static const struct {
        char kind;
        int size;
    } types[] = {
        [XFAS_FLOAT64] = {'f', 8}, [XFAS_FLOAT32] = {'f', 4}, [XFAS_INT8] = {'i', 1},  [XFAS_INT16] = {'i', 2},
        [XFAS_INT32] = {'i', 4},   [XFAS_INT64] = {'i', 8},   [XFAS_UINT8] = {'u', 1}, [XFAS_UINT16] = {'u', 2},
        [XFAS_UINT32] = {'u', 4},  [XFAS_UINT64] = {'u', 8}};
    int type = (int)given->type;
    XFAS_CHECK_INPUT(type >= 0 && type < XFAS_LENGTH(types), error, "there is no array type %d", type);
    XFAS_CHECK_INPUT(given->dimensions >= 1 && given->dimensions <= 3, error,
                     "the array %s has %d dimensions, but a field has 1, 2 or 3", given->name, given->dimensions);
    XFAS_CHECK_INPUT(given->shape && given->values, error, "the shape or the values of %s are NULL", given->name);
    *view = (xfas_array){.dimensions = given->dimensions,
                         .shape = {1, 1, 1},
                         .data = given->values,
                         .kind = types[type].kind,
                         .item_size = types[type].size};
    double dense = view->item_size;
    for (int axis = 0; axis < given->dimensions; axis++) {
        XFAS_CHECK_INPUT(given->shape[axis] > 0, error, "the array %s has %d entries along %c", given->name,
                         given->shape[axis], "xyz"[axis]);
        XFAS_CHECK_INPUT(dense * given->shape[axis] < (double)PTRDIFF_MAX, error, "the array %s is too large",
                         given->name);
        view->shape[axis] = given->shape[axis];
        view->strides[axis] = given->strides ? given->strides[axis] : (int64_t)dense;
        dense *= given->shape[axis];
    }
    return XFAS_OK;
}

/* The name becomes part of a file's. */
static bool is_array_name(const char *name)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";
    return name && *name && strlen(name) < sizeof((case_array *)NULL)->name && !name[strspn(name, allowed)];
}

static named_function **place_of_function(xfas_run *run, const char *name)
{
    named_function **slot = &run->request.functions;
    while (*slot && strcmp((*slot)->name, name) != 0)
        slot = &(*slot)->next;
    return slot;
}

/* A function hides an array of its name, so it must give way to a later one. */
static void forget_function(xfas_run *run, const char *name)
{
    named_function **slot = place_of_function(run, name), *found = *slot;
    if (found)
        *slot = found->next;
    free(found);
}

static xfas_status add_array(xfas_run *run, const void *arguments)
{
    const callers_array *given = arguments;
    XFAS_CHECK_INPUT(is_array_name(given->name), &run->error,
                     "an array's name has up to 63 letters, digits, '_', '-' and '.', unlike '%.100s'",
                     given->name ? given->name : "NULL");
    xfas_array view, copy;
    XFAS_TRY(view_array(given, &view, &run->error));
    XFAS_TRY(xfas_array_copy(&view, &copy, &run->error));
    case_array **slot = &run->request.arrays;
    while (*slot && strcmp((*slot)->name, given->name) != 0)
        slot = &(*slot)->next;
    if (!*slot && !(*slot = calloc(1, sizeof **slot))) {
        xfas_array_close(&copy);
        return XFAS_FAIL(&run->error, XFAS_ERROR_MEMORY, "out of host memory");
    }
    snprintf((*slot)->name, sizeof(*slot)->name, "%s", given->name);
    xfas_array_close(&(*slot)->array);
    (*slot)->array = copy;
    forget_function(run, given->name);
    return XFAS_OK;
}

xfas_status xfas_run_add_array(xfas_run *run, const char *name, xfas_array_type type, int dimensions,
                               const int *shape, const int64_t *strides, const void *values)
{
    return describe(run, add_array, &(callers_array){name, type, dimensions, shape, strides, values});
}

xfas_status xfas_run_set_array(xfas_run *run, const char *key, xfas_array_type type, int dimensions,
                               const int *shape, const int64_t *strides, const void *values)
{
    XFAS_TRY(xfas_run_add_array(run, key, type, dimensions, shape, strides, values));
    char value[1 + sizeof((case_array *)NULL)->name];
    snprintf(value, sizeof value, "@%s", key);
    return xfas_run_set(run, key, value);
}

typedef struct {
    const char *name;
    source_function function;
} callers_function;

static xfas_status add_function(xfas_run *run, const void *arguments)
{
    const callers_function *given = arguments;
    XFAS_CHECK_INPUT(is_array_name(given->name) && given->function.evaluate, &run->error,
                     "a function must not be NULL, and its name has up to 63 letters, digits, '_', '-' and '.'");
    named_function **slot = place_of_function(run, given->name);
    if (!*slot)
        *slot = calloc(1, sizeof **slot);
    XFAS_CHECK_ALLOCATED(*slot, &run->error);
    snprintf((*slot)->name, sizeof(*slot)->name, "%s", given->name);
    (*slot)->function = given->function;
    return XFAS_OK;
}

xfas_status xfas_run_add_function(xfas_run *run, const char *name, xfas_position_function function, void *context)
{
    return xfas_handle_call(run, add_function,
                            &(callers_function){name, {.evaluate = function, .context = context}});
}

static xfas_status set_device(xfas_run *run, const void *selector)
{
    char *copy = selector ? strdup(selector) : NULL;
    XFAS_CHECK_ALLOCATED(copy || !selector, &run->error);
    free(run->request.device);
    run->request.device = copy;
    return XFAS_OK;
}

xfas_status xfas_run_set_device(xfas_run *run, const char *selector)
{
    return describe(run, set_device, selector);
}

static xfas_status use_device(xfas_run *run, const void *device)
{
    run->request.open_device = (xfas_device *)device;
    return XFAS_OK;
}

xfas_status xfas_run_use_device(xfas_run *run, xfas_device *device)
{
    return describe(run, use_device, device);
}

static xfas_status set_team(xfas_run *run, const void *team)
{
    run->request.team = (xfas_team *)team;
    return XFAS_OK;
}

xfas_status xfas_run_set_team(xfas_run *run, xfas_team *team)
{
    return describe(run, set_team, team);
}

/* A text and the number of the choice that it goes with. */
typedef struct {
    const char *text;
    int choice;
} chosen_text;

static xfas_status set_folder(xfas_run *run, const void *arguments)
{
    const chosen_text *folder = arguments;
    const char *path = folder->text ? folder->text : "";
    XFAS_CHECK_INPUT(folder->choice >= XFAS_FOLDER_REFUSE && folder->choice <= XFAS_FOLDER_RESUME, &run->error,
                     "there is no folder mode %d", folder->choice);
    XFAS_CHECK_INPUT(*path || !folder->text, &run->error, "the output folder's path is empty");
    XFAS_CHECK_INPUT(*path || folder->choice != XFAS_FOLDER_RESUME, &run->error, "resuming needs a folder");
    XFAS_CHECK_INPUT(strlen(path) + 256 < sizeof run->request.folder.text, &run->error,
                     "the output folder's path is too long");
    run->request.folder = xfas_path_join("", path);
    run->request.mode = (xfas_folder_mode)folder->choice;
    return XFAS_OK;
}

xfas_status xfas_run_set_folder(xfas_run *run, const char *path, xfas_folder_mode mode)
{
    return describe(run, set_folder, &(chosen_text){path, (int)mode});
}

static xfas_status set_title(xfas_run *run, const void *title)
{
    XFAS_CHECK_INPUT(title && strlen(title) < sizeof run->request.title.text, &run->error,
                     "the title is NULL or too long");
    run->request.title = xfas_path_join("", title);
    return XFAS_OK;
}

xfas_status xfas_run_set_title(xfas_run *run, const char *title)
{
    return describe(run, set_title, title);
}

const char *xfas_run_title(const xfas_run *run)
{
    return run ? run->request.title.text : "";
}

static xfas_status set_wording(xfas_run *run, const void *arguments)
{
    const chosen_text *words = arguments;
    XFAS_CHECK_INPUT(words->choice >= 0 && words->choice < XFAS_LENGTH(run->request.wording), &run->error,
                     "there is no wording %d", words->choice);
    xfas_label *label = &run->request.wording[words->choice];
    XFAS_CHECK_INPUT(words->text && strlen(words->text) < sizeof label->text, &run->error,
                     "the words are NULL or longer than %zu bytes", sizeof label->text - 1);
    snprintf(label->text, sizeof label->text, "%s", words->text);
    return XFAS_OK;
}

xfas_status xfas_run_set_wording(xfas_run *run, xfas_wording which, const char *words)
{
    return describe(run, set_wording, &(chosen_text){words, (int)which});
}

void xfas_run_on_message(xfas_run *run, xfas_message_callback callback, void *context)
{
    run->request.message = callback;
    run->request.message_context = context;
}

void xfas_run_on_progress(xfas_run *run, xfas_progress_callback callback, void *context)
{
    run->request.progress = callback;
    run->request.progress_context = context;
}

void xfas_run_on_stop(xfas_run *run, xfas_stop_callback callback, void *context)
{
    run->request.stop = callback;
    run->request.stop_context = context;
}
