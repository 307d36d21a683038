#include "base/text.h"
#include "device/info.h"
#include "device/team.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    MAX_EQUALS = 64
};

static xfas_device_info reference_info(void)
{
    cl_ulong memory = (cl_ulong)sysconf(_SC_PHYS_PAGES) * (cl_ulong)sysconf(_SC_PAGESIZE);
    return (xfas_device_info){.name = "reference",
                              .vendor = "xfas",
                              .platform = "plain C on one core",
                              .driver = PACKAGE_VERSION,
                              .memory = memory,
                              .largest_buffer = memory,
                              .compute_units = 1,
                              .has_double = true};
}

static bool matches(const xfas_device_info *info, int index, const char *selector)
{
    if (!*selector)
        return true;
    /* Longer numbers are parts of names, such as 4090. */
    if (strspn(selector, "0123456789") == strlen(selector) && strlen(selector) <= 2)
        return strtol(selector, NULL, 10) == index;
    if (xfas_same_word(selector, "gpu") || xfas_same_word(selector, "cpu"))
        return xfas_same_word(selector, xfas_device_info_text(info, XFAS_INFO_TYPE));
    return xfas_contains_word(info->name, selector) || xfas_contains_word(info->platform, selector);
}

/* Discrete GPUs, then integrated ones, then CPUs; within each, double precision first. */
static int class_of(const xfas_device_info *info)
{
    return 2 * (xfas_device_info_is_cpu(info) ? 0 : 2 - info->shares_host_memory) + info->has_double;
}

static double merit(const xfas_device_info *info)
{
    return 1e10 * class_of(info) + (double)info->compute_units * info->megahertz;
}

/* The best device's equals are those of its platform and class, since another platform may list the same card. */
static xfas_device_info take_turn(const xfas_device_list *list, const char *selector, const xfas_device_info *best,
                                  const xfas_team *team)
{
    const xfas_device_info *equals[MAX_EQUALS] = {best};
    int count = 1;
    for (int i = 0; i < xfas_device_list_count(list) && count < MAX_EQUALS; i++) {
        const xfas_device_info *other = xfas_device_list_get(list, i);
        if (other != best && matches(other, i, selector) && other->platform_id == best->platform_id &&
            class_of(other) == class_of(best))
            equals[count++] = other;
    }
    int turn = team->local_rank % count, sharers = (team->local_size - turn + count - 1) / count;
    xfas_device_info taken = *equals[turn];
    if (count > 1 || taken.shares_host_memory ||
        xfas_device_info_is_cpu(&taken)) /* a launcher may show each rank only its own card */
        taken.memory /= (cl_ulong)sharers;
    return taken;
}

/* PoCL offers no device if it cannot make its cache. Gives the setting that is at fault, or NULL. */
static const char *unwritable_cache(void)
{
    static const char *const settings[] = {"POCL_CACHE_DIR", "XDG_CACHE_HOME", "HOME"};
    for (int n = 0; n < XFAS_LENGTH(settings); n++) {
        const char *folder = getenv(settings[n]);
        if (!folder || !*folder)
            continue;
        char path[4096];
        snprintf(path, sizeof path, "%s%s/.", folder, strcmp(settings[n], "HOME") == 0 ? "/.cache" : "");
        for (char *slash; access(path, F_OK) != 0 && errno == ENOENT && (slash = strrchr(path, '/')) && slash[1];)
            slash[slash == path] = '\0';
        struct statvfs disk;
        bool is_writable = access(path, W_OK | X_OK) == 0 && statvfs(path, &disk) == 0 && disk.f_bfree > 0;
        return is_writable ? NULL : settings[n];
    }
    return NULL;
}

static const xfas_device_info *best_of(const xfas_device_list *list, const char *selector, bool needs_double)
{
    const xfas_device_info *best = NULL;
    for (int i = 0; i < xfas_device_list_count(list); i++) {
        const xfas_device_info *candidate = xfas_device_list_get(list, i);
        if (matches(candidate, i, selector) && (candidate->has_double || !needs_double) &&
            (!best || merit(candidate) > merit(best)))
            best = candidate;
    }
    return best;
}

static xfas_status choose(const xfas_device_list *list, const char *selector, xfas_precision precision,
                          const xfas_team *team, xfas_device_info *info, xfas_error *error)
{
    int count = xfas_device_list_count(list);
    const char *cache = count == 0 ? unwritable_cache() : NULL;
    XFAS_CHECK(!cache, error, XFAS_ERROR_DEVICE,
               "%s is %.200s, which cannot be written, and PoCL offers no device without a folder for its cache. "
               "Set POCL_CACHE_DIR to one that can",
               cache, getenv(cache));
    XFAS_CHECK(count > 0, error, XFAS_ERROR_DEVICE,
               "no OpenCL device found. Install your GPU's OpenCL driver, or PoCL to run on the CPU (Debian and "
               "Ubuntu: pocl-opencl-icd); the device 'reference' needs no driver");
    const xfas_device_info *best = best_of(list, selector, false),
                           *able = best_of(list, selector, precision == XFAS_DOUBLE);
    if (best) {
        const xfas_device_info *taken = able ? able : best;
        *info = team ? take_turn(list, selector, taken, team) : *taken;
        if (taken != best)
            memcpy(info->passed_over, best->name, sizeof info->passed_over);
        return XFAS_OK;
    }
    xfas_error_set(error, "no OpenCL device matches '%.200s'. Choose from:", selector);
    for (int i = 0; i < count; i++)
        xfas_error_set(error, "%s %d (%s),", error->message, i, xfas_device_list_get(list, i)->name);
    return XFAS_FAIL(error, XFAS_ERROR_DEVICE, "%s reference", error->message);
}

xfas_status xfas_device_info_select(const char *selector, xfas_precision precision, const xfas_team *team,
                                    xfas_device_info *info, xfas_error *error)
{
    if (!selector)
        selector = getenv("XFAS_DEVICE");
    if (selector && xfas_same_word(selector, "reference")) {
        *info = reference_info();
        return XFAS_OK;
    }
    xfas_device_list *list;
    XFAS_CHECK_ALLOCATED(xfas_device_list_create(&list) == XFAS_OK, error);
    xfas_status status = choose(list, selector ? selector : "", precision, team, info, error);
    xfas_device_list_destroy(list);
    return status;
}
