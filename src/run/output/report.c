#include "run/output/report.h"

#include "io/markup.h"
#include "run/output/folder.h"
#include "run/output/prose.h"

#include <stdlib.h>
#include <string.h>

static xfas_path note_figure(report *page, figure_group group, xfas_path path)
{
    xfas_text_print(&page->figures[group], "%s ", strrchr(path.text, '/') + 1);
    return path;
}

xfas_status xfas_report_picture(report *page, const xfas_view *view, const char *caption)
{
    xfas_path path =
        note_figure(page, RESULT_PICTURES, xfas_folder_path(page->run, PICTURE_FILE, xfas_view_label(view)));
    return xfas_view_shows_vortices(view)
               ? xfas_vortices_write(path.text, view, caption, page->run->error)
               : xfas_picture_write(path.text, view, xfas_view_label(view), caption, page->run->error);
}

xfas_status xfas_report_slices(report *page, figure_group group, const char *name, const xfas_slices *slices,
                               xfas_picture_style style)
{
    xfas_path path = note_figure(page, group, xfas_folder_path(page->run, PICTURE_FILE, name));
    style.scale = xfas_slices_scale(slices, group == RESULT_PICTURES ? XFAS_ZERO_AT_START : XFAS_ZERO_ANYWHERE);
    return xfas_picture_draw(path.text, slices, style, page->run->error);
}

xfas_status xfas_report_surface(report *page, const xfas_surface *surface, const char *caption)
{
    xfas_path path = note_figure(page, RESULT_PICTURES, xfas_folder_path(page->run, PICTURE_FILE, SURFACE_LABEL));
    return xfas_surface_write(path.text, surface, caption, page->run->error);
}

xfas_status xfas_report_plot(report *page, const xfas_plot *plot)
{
    xfas_path path = note_figure(page, PLOTS, xfas_folder_path(page->run, PLOT_FILE, plot->y_label, plot->x_label));
    return xfas_plot_write(path.text, plot, page->run->error);
}

typedef struct {
    const report *page;
    json_t *summary;
} page_content;

static const char style_sheet[] =
    "body{font:16px/1.5 sans-serif;max-width:1040px;margin:2em auto;padding:0 1em;color:#222}"
    "img{max-width:100%;max-height:620px;vertical-align:top}.figures img[src$=png]{max-height:400px}"
    "#ending{font-size:1.15em}.failed{color:#a01818}table{border-collapse:collapse}"
    "th,td{text-align:left;font-weight:normal;padding:.15em 2em .15em 0;border-bottom:1px solid "
    "#e4e4e4;vertical-align:top}"
    "pre{background:#f4f4f4;padding:1em;white-space:pre-wrap}input{width:30em;max-width:70%;vertical-align:middle}"
    "button{width:5em}";

static void put_image(FILE *stream, const char *file)
{
    fprintf(stream, "<a href=\"%s\"><img src=\"%s\" alt=\"%s\"></a>\n", file, file, xfas_path_stem(file).text);
}

static void put_figures(FILE *stream, const char *heading, const xfas_text *files, const char *but)
{
    char file[256];
    int count = 0;
    for (int at = 0, length; files->data && sscanf(files->data + at, "%255s%n", file, &length) == 1; at += length) {
        if (strcmp(file, but) == 0)
            continue;
        if (count++ == 0)
            fprintf(stream, "<h2>%s</h2>\n<p class=\"figures\">\n", heading);
        put_image(stream, file);
    }
}

/* While it plays, each frame that has loaded calls for the next. */
static void put_frames(FILE *stream, int frames)
{
    fprintf(stream,
            "<h2>Frames</h2>\n<p><button id=\"play\" onclick=\"this.textContent = this.textContent == 'Play' ? "
            "'Pause' : "
            "'Play'; document.getElementById('frame').onload()\">Play</button>\n"
            "<input id=\"slider\" type=\"range\" aria-label=\"frame\" min=\"0\" max=\"%d\" value=\"%d\" "
            "oninput=\"document.getElementById('frame').src = 'frame_' + this.value.padStart(4, '0') + '.png'\">\n"
            "<a href=\"" ANIMATION_FILE "\">As one file</a>\n"
            "<p><img id=\"frame\" alt=\"frame\" src=\"" FRAME_FILE "\" onerror=\"this.onload()\" onload=\""
            "clearTimeout(this.timer); if (document.getElementById('play').textContent == 'Pause') this.timer = "
            "setTimeout(() => { "
            "const slider = document.getElementById('slider'); slider.value = (Number(slider.value) + 1) %% %d; "
            "slider.oninput(); }, 100)\">\n",
            frames - 1, frames - 1, frames - 1, frames);
}

static xfas_status put_page(FILE *stream, const void *content, xfas_error *error)
{
    const page_content *made = content;
    const report *page = made->page;
    const session *run = page->run;
    char main_file[256] = "";
    for (int group = 0; group < FIGURE_GROUPS; group++)
        XFAS_CHECK_ALLOCATED(!page->figures[group].failed, error);
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
          "content=\"width=device-width\">\n<title>",
          stream);
    xfas_put_escaped(stream, run->request->title.text);
    fprintf(stream, "</title>\n<style>%s</style>\n<h1>", style_sheet);
    xfas_put_escaped(stream, run->request->title.text);
    fputs("</h1>\n", stream);
    xfas_prose_put_ending(stream, made->summary);
    if (page->main) {
        snprintf(main_file, sizeof main_file, PICTURE_FILE, page->main);
        put_image(stream, main_file);
    }
    fputs("<h2>Results</h2>\n", stream);
    xfas_prose_put_results(stream, made->summary);
    if (page->frames > 1)
        put_frames(stream, page->frames);
    put_figures(stream, "More pictures", &page->figures[RESULT_PICTURES], main_file);
    put_figures(stream, "Plots", &page->figures[PLOTS], "");
    put_figures(stream, "Inputs", &page->figures[INPUT_PICTURES], "");
    xfas_text settings = {0};
    xfas_case_echo(&run->settings, &settings);
    fputs("<h2>Settings</h2>\n<pre>", stream);
    xfas_put_escaped(stream, settings.data ? settings.data : "");
    fputs("</pre>\n</html>\n", stream);
    free(settings.data);
    return XFAS_OK;
}

xfas_status xfas_report_write(const report *page, json_t *summary)
{
    session *run = page->run;
    XFAS_TRY(xfas_json_save(xfas_folder_path(run, SUMMARY_FILE).text, summary, run->error));
    return xfas_write_file(xfas_folder_path(run, REPORT_FILE).text, put_page, &(page_content){page, summary},
                           run->error);
}

void xfas_report_release(report *page)
{
    for (int group = 0; group < FIGURE_GROUPS; group++) {
        free(page->figures[group].data);
        page->figures[group] = (xfas_text){0};
    }
}
