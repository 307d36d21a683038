/* Which pictures a run in time draws: the derived views of its scene, and output.pictures. */
#ifndef XFAS_RUN_GALLERY_H
#define XFAS_RUN_GALLERY_H

#include "run/scene.h"
#include "run/session.h"

/* Once the scene has the model's fields, and the model has presented them. */
xfas_status xfas_gallery_choose(session *run, scene *shown);
/* The view of a name, or the main one for NULL. The scene must have views. */
xfas_status xfas_gallery_view(const scene *shown, const char *name, xfas_view *view, xfas_error *error);

#endif
