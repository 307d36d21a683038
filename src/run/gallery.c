#include "run/gallery.h"

#include <string.h>

static xfas_status add_derived_views(scene *shown, xfas_error *error)
{
    if (!xfas_scene_view(shown, "velocity"))
        return XFAS_OK;
    xfas_view view = *xfas_scene_view(shown, "velocity");
    view.is_saved = false;
    view.name = VORTICITY_LABEL;
    view.derivation = XFAS_VORTICITY;
    XFAS_TRY(xfas_scene_add_view(shown, view, error));
    view.name = Q_LABEL;
    view.derivation = XFAS_Q_CRITERION;
    view.is_pictured = view.components == 3;
    return xfas_scene_add_view(shown, view, error);
}

static xfas_status refuse_name(const scene *shown, const char *name, xfas_error *error)
{
    xfas_error_set(error, "there is no picture '%.100s'; choose from%s", name,
                   shown->surface.shape.components ? " " SURFACE_LABEL : "");
    for (int n = 0; n < shown->view_count; n++)
        xfas_error_set(error, "%s %s", error->message, xfas_view_label(&shown->views[n]));
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "%s, and the components of any velocity", error->message);
}

/* Gives -1 as the index of a component of the velocity, which has no view yet. */
static xfas_status look_up(const scene *shown, const char *name, int *index, xfas_view *view, xfas_error *error)
{
    for (*index = 0; *index < shown->view_count; ++*index) {
        *view = shown->views[*index];
        if (strcmp(name, view->name) == 0 || strcmp(name, xfas_view_label(view)) == 0)
            return XFAS_OK;
    }
    *index = -1;
    for (const named_field *named = shown->fields; named < shown->fields + shown->field_count; named++)
        if (strcmp(name, named->name) == 0) {
            *view = (xfas_view){.name = named->name,
                                .components = 1,
                                .fields = {named->field},
                                .mask = shown->views->mask,
                                .masks_negative = shown->views->masks_negative};
            return XFAS_OK;
        }
    return refuse_name(shown, name, error);
}

xfas_status xfas_gallery_view(const scene *shown, const char *name, xfas_view *view, xfas_error *error)
{
    return look_up(shown, name ? name : shown->views[shown->main].name, &(int){0}, view, error);
}

static xfas_status find_view(scene *shown, const char *name, int *index, xfas_error *error)
{
    xfas_view view;
    XFAS_TRY(look_up(shown, name, index, &view, error));
    if (*index >= 0)
        return XFAS_OK;
    *index = shown->view_count;
    return xfas_scene_add_view(shown, view, error);
}

static xfas_status follow_list(scene *shown, const char *text, xfas_error *error)
{
    value_list names;
    XFAS_TRY(xfas_split_list(text, true, &names, error));
    bool wants_surface = false;
    for (int n = 0; n < shown->view_count; n++)
        shown->views[n].is_pictured = false;
    for (int n = names.count - 1; n >= 0; n--) { /* so that the first is the main one */
        shown->shows_surface = shown->surface.shape.components && strcmp(names.items[n], SURFACE_LABEL) == 0;
        wants_surface |= shown->shows_surface;
        if (shown->shows_surface)
            continue;
        XFAS_TRY(find_view(shown, names.items[n], &shown->main, error));
        xfas_view *view = &shown->views[shown->main];
        view->is_pictured = true;
        view->is_saved |= view->derivation != XFAS_AS_STORED;
    }
    shown->surface.shape.components *= wants_surface;
    return XFAS_OK;
}

xfas_status xfas_gallery_choose(session *run, scene *shown)
{
    const char *text = xfas_case_text(&run->settings, "output.pictures");
    shown->shows_surface = shown->surface.shape.components > 0;
    XFAS_TRY(add_derived_views(shown, run->error));
    return text ? xfas_session_blame(run, "output.pictures", follow_list(shown, text, run->error)) : XFAS_OK;
}
