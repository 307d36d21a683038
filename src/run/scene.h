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
    xfas_view *views; /* frames show the first */
    int view_count;
    xfas_surface surface; /* if it has a shape, frames show this instead */
} scene;

/* What the pictures of the surface and of the velocity are called. */
#define SURFACE_LABEL "shaded"
#define VELOCITY_LABEL "speed"

/* Adds a field with a view of its own. With `is_velocity`, fields on the faces across x, y and z share one. */
xfas_status xfas_scene_add(scene *shown, const char *name, xfas_field *field, bool is_velocity, xfas_error *error);
void xfas_scene_release(scene *shown);

/* NULL if there is no such field or view. */
xfas_field *xfas_scene_find(const scene *shown, const char *name);
xfas_view *xfas_scene_view(const scene *shown, const char *name);

/* What a view's picture is called, and its colour bar. */
static inline const char *xfas_view_label(const xfas_view *view)
{
    return view->components > 1 ? VELOCITY_LABEL : view->name;
}

#endif
