#include "case/reference.h"

#include "case/formula.h"
#include "case/map.h"
#include "case/shipped.h"
#include "io/decode.h"

#include <stdlib.h>
#include <string.h>

bool xfas_has_array_ending(const char *name)
{
    static const char *const endings[] = {".npy", ".npz",  ".png", ".txt",  ".csv", ".tsv", ".dat",
                                          ".tif", ".tiff", ".h5",  ".hdf5", ".raw", ".stl"};
    for (int i = 0; i < XFAS_LENGTH(endings); i++)
        if (xfas_path_ends_with(name, endings[i]))
            return true;
    return false;
}

static bool cut_last_number(char *text, double *value)
{
    char *space = strrchr(xfas_trim(text), ' ');
    if (!space || !xfas_parse_number(space + 1, value))
        return false;
    *space = '\0';
    return true;
}

file_reference xfas_reference_with_range(const char *text, const char *folder, const char *ending)
{
    xfas_path name = xfas_path_join("", text);
    file_reference file = {.suffix = "", .has_range = true};
    if (cut_last_number(name.text, &file.high) && cut_last_number(name.text, &file.low)) {
        file.path = xfas_path_join(folder, xfas_unquote(name.text));
        if (xfas_path_ends_with(file.path.text, ending))
            return file;
    }
    return (file_reference){.path = xfas_path_join(folder, text), .suffix = "", .high = 1};
}

static bool exists(const char *path)
{
    return xfas_is_file(path) || xfas_is_folder(path);
}

/* A colon starts the name of a member, unless it is part of the file's. */
static bool take_name(const char *name, const char *folder, file_reference *file)
{
    file->path = xfas_path_join(folder, name);
    for (const char *colon = strchr(name, ':'); colon && !exists(file->path.text); colon = strchr(colon + 1, ':')) {
        xfas_path archive;
        snprintf(archive.text, sizeof archive.text, "%.*s", (int)(colon - name), name);
        archive = xfas_path_join(folder, archive.text);
        if (xfas_is_file(archive.text) || xfas_has_array_ending(archive.text)) {
            file->path = archive;
            file->member = xfas_path_join("", colon + 1);
            return true;
        }
    }
    return xfas_has_array_ending(name) || exists(file->path.text);
}

/* Whether the text starts with white space and then this word. */
static bool starts_clause(const char *text, const char *word)
{
    return *text && strchr(" \t", *text) && strncmp(text + 1, word, 3) == 0 && strchr(" \t", text[4]);
}

static void take_clauses(const char *suffix, file_reference *file)
{
    const char *map = suffix;
    while (*map && !starts_clause(map, "map"))
        map++;
    file->suffix = suffix;
    file->map = *map ? map + strlen(" map") : NULL;
    file->is_raw = map > suffix;
    if (file->is_raw)
        snprintf(file->layout.text, sizeof file->layout.text, "%.*s", (int)(map - suffix) - 4, suffix + 4);
}

bool xfas_reference_parse(const char *text, const char *folder, file_reference *file)
{
    *file = xfas_reference_with_range(text, folder, ".png");
    if (file->has_range || xfas_shipped_shape(text))
        return file->has_range;
    for (const char *at = text; *at && !exists(file->path.text) && !xfas_has_array_ending(text); at++) {
        if (!starts_clause(at, "map") && !starts_clause(at, "raw"))
            continue;
        xfas_path name;
        snprintf(name.text, sizeof name.text, "%.*s", (int)(at - text), text);
        file_reference before = *file;
        if (take_name(xfas_unquote(name.text), folder, &before)) {
            *file = before;
            take_clauses(at, file);
            return true;
        }
    }
    if (!take_name(text, folder, file))
        return false;
    if (xfas_has_array_ending(file->path.text))
        return true;
    formula *parsed;
    xfas_error ignored;
    bool is_formula = xfas_formula_create(text, &parsed, &ignored) == XFAS_OK;
    xfas_formula_destroy(parsed);
    return !is_formula;
}

void xfas_reference_echo(const file_reference *file, const char *path, xfas_text *echo)
{
    char *here = realpath(".", NULL), name[2 * sizeof(xfas_path)];
    snprintf(name, sizeof name, "%s%s%s", xfas_path_join(here ? here : "", path).text,
             *file->member.text ? ":" : "", file->member.text);
    free(here);
    const char *quote = !strpbrk(name, " ,#;()'\"") ? "" : strchr(name, '"') ? "'" : "\"";
    xfas_text_print(echo, "%s%s%s", quote, name, quote);
    if (file->has_range)
        xfas_text_print(echo, " %s %s", xfas_label_number(file->low).text, xfas_label_number(file->high).text);
    xfas_map_echo(file->suffix, echo);
}
