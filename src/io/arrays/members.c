#include "io/arrays/members.h"

#include <string.h>

bool xfas_members_offer(xfas_members *members, const char *name, size_t length)
{
    size_t listed = strlen(members->names);
    snprintf(members->names + listed, sizeof members->names - listed, "%s%.*s", members->count++ ? ", " : "",
             (int)length, name);
    const char *wanted = members->wanted + (*members->wanted == '/');
    bool is_chosen = !*wanted || (strlen(wanted) == length && memcmp(wanted, name, length) == 0);
    if (is_chosen)
        snprintf(members->chosen.text, sizeof members->chosen.text, "%.*s", (int)length, name);
    return is_chosen;
}

xfas_status xfas_members_check(const xfas_members *members, xfas_error *error)
{
    const char *more = strlen(members->names) + 1 == sizeof members->names ? "..." : "";
    XFAS_CHECK_INPUT(members->count > 0, error, "it holds no array");
    XFAS_CHECK_INPUT(members->count == 1 || members->wanted[*members->wanted == '/'], error,
                     "it holds %d arrays: %s%s. Put a colon and the name of one after the file's", members->count,
                     members->names, more);
    XFAS_CHECK_INPUT(*members->chosen.text, error, "it has no array '%.200s', only %s%s", members->wanted,
                     members->names, more);
    return XFAS_OK;
}
