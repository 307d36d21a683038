/* The fields of a solution, and how pictures show them. */
#ifndef XFAS_RUN_SCENE_H
#define XFAS_RUN_SCENE_H

#include "io/pictures/surface.h"

typedef struct {
    const char *name;
    xfas_field *field;
} named_field;

/* Starts as zeros. */
typedef struct {
    named_field *fields;
    int field_count;
    xfas_view *views;
    int view_count;
    int main;             /* the view that the report opens with, and that frames show */
    xfas_surface surface; /* if its shape has a component, it is pictured too */
    bool shows_surface;   /* in place of that view */
} scene;

/* What the pictures that no field names are called. */
#define SURFACE_LABEL "shaded"
#define VELOCITY_LABEL "speed"
#define VORTICITY_LABEL "vorticity"
#define Q_LABEL "q_criterion"

/* Adds a field with a view of its own. With `is_velocity`, fields on the faces across x, y and z share one. */
xfas_status xfas_scene_add(scene *shown, const char *name, xfas_field *field, bool is_velocity, xfas_error *error);
xfas_status xfas_scene_add_view(scene *shown, xfas_view view, xfas_error *error);
void xfas_scene_release(scene *shown);

/* NULL if there is no such field or view. */
xfas_field *xfas_scene_find(const scene *shown, const char *name);
xfas_view *xfas_scene_view(const scene *shown, const char *name);

/* What a view's picture is called, and its colour bar. */
static inline const char *xfas_view_label(const xfas_view *view)
{
    return view->components > 1 && view->derivation == XFAS_AS_STORED ? VELOCITY_LABEL : view->name;
}

/* Whether its picture is a surface, and not slices. */
static inline bool xfas_view_shows_vortices(const xfas_view *view)
{
    return view->derivation == XFAS_Q_CRITERION && view->components == 3;
}

static inline const char *xfas_scene_main_label(const scene *shown)
{
    return shown->shows_surface ? SURFACE_LABEL : xfas_view_label(&shown->views[shown->main]);
}

#endif
