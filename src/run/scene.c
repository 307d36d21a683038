#include "run/scene.h"

#include <stdlib.h>
#include <string.h>

xfas_status xfas_scene_add_view(scene *shown, xfas_view view, xfas_error *error)
{
    xfas_view *views = realloc(shown->views, ((size_t)shown->view_count + 1) * sizeof *views);
    XFAS_CHECK_ALLOCATED(views, error);
    shown->views = views;
    views[shown->view_count++] = view;
    return XFAS_OK;
}

xfas_status xfas_scene_add(scene *shown, const char *name, xfas_field *field, bool is_velocity, xfas_error *error)
{
    size_t room = (size_t)shown->field_count + 1;
    named_field *fields = realloc(shown->fields, room * sizeof *fields);
    XFAS_CHECK_ALLOCATED(fields, error);
    shown->fields = fields;
    xfas_view *view = is_velocity ? xfas_scene_view(shown, "velocity") : NULL;
    if (!view) {
        XFAS_TRY(xfas_scene_add_view(
            shown, (xfas_view){.name = is_velocity ? "velocity" : name, .is_pictured = true, .is_saved = true},
            error));
        view = &shown->views[shown->view_count - 1];
    }
    XFAS_CHECK_INPUT(!is_velocity || view->components == (int)xfas_field_centring(field), error,
                     "%s is not the next component of the velocity", name);
    view->fields[view->components++] = field;
    fields[shown->field_count++] = (named_field){name, field};
    return XFAS_OK;
}

void xfas_scene_release(scene *shown)
{
    free(shown->fields);
    free(shown->views);
    *shown = (scene){0};
}

xfas_field *xfas_scene_find(const scene *shown, const char *name)
{
    for (int n = 0; n < shown->field_count; n++)
        if (strcmp(shown->fields[n].name, name) == 0)
            return shown->fields[n].field;
    return NULL;
}

xfas_view *xfas_scene_view(const scene *shown, const char *name)
{
    for (int n = 0; n < shown->view_count; n++)
        if (strcmp(shown->views[n].name, name) == 0)
            return &shown->views[n];
    return NULL;
}
