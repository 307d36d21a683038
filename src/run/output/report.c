#include "run/output/report.h"

#include "io/markup.h"
#include "run/output/folder.h"

#include <stdlib.h>
#include <string.h>

static xfas_path note_figure(report *page, xfas_path path)
{
    const char *file = strrchr(path.text, '/') + 1;
    xfas_text_print(&page->figures, "<a href=\"%s\"><img src=\"%s\" alt=\"%s\"></a>\n", file, file,
                    xfas_path_stem(file).text);
    return path;
}

xfas_status xfas_report_picture(report *page, const xfas_view *view, const char *caption)
{
    xfas_path path = note_figure(page, xfas_folder_path(page->run, PICTURE_FILE, xfas_view_label(view)));
    return xfas_picture_write(path.text, view, xfas_view_label(view), caption, page->run->error);
}

xfas_status xfas_report_slices(report *page, const char *name, const xfas_slices *slices, xfas_picture_style style)
{
    xfas_path path = note_figure(page, xfas_folder_path(page->run, PICTURE_FILE, name));
    xfas_slices_widen(slices, &style.least, &style.greatest);
    return xfas_picture_draw(path.text, slices, style, page->run->error);
}

xfas_status xfas_report_surface(report *page, const xfas_surface *surface, const char *caption)
{
    xfas_path path = note_figure(page, xfas_folder_path(page->run, PICTURE_FILE, SURFACE_LABEL));
    return xfas_surface_write(path.text, surface, caption, page->run->error);
}

xfas_status xfas_report_plot(report *page, const xfas_plot *plot)
{
    xfas_path path = note_figure(page, xfas_folder_path(page->run, PLOT_FILE, plot->y_label, plot->x_label));
    return xfas_plot_write(path.text, plot, page->run->error);
}

typedef struct {
    const report *page;
    json_t *summary;
} page_content;

static void put_summary(FILE *stream, json_t *summary)
{
    const char *key;
    json_t *value;
    fputs("<table>\n", stream);
    json_object_foreach (summary, key, value) {
        char *dumped = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(6));
        fprintf(stream, "<tr><th>%s<td>", key);
        xfas_put_escaped(stream, json_is_string(value) ? json_string_value(value) : dumped ? dumped : "");
        fputc('\n', stream);
        free(dumped);
    }
    fputs("</table>\n", stream);
}

static void put_frames(FILE *stream, int frames)
{
    fprintf(stream,
            "<h2>Frames</h2>\n<p><input type=\"range\" aria-label=\"frame\" min=\"0\" max=\"%d\" value=\"%d\" "
            "oninput=\"document.getElementById('frame').src = 'frame_' + this.value.padStart(4, '0') + '.png'\">\n"
            "<p><img id=\"frame\" alt=\"frame\" src=\"" FRAME_FILE "\">\n",
            frames - 1, frames - 1, frames - 1);
}

static xfas_status put_page(FILE *stream, const void *content, xfas_error *error)
{
    const page_content *made = content;
    const report *page = made->page;
    const session *run = page->run;
    XFAS_CHECK_ALLOCATED(page->figures.data && !page->figures.failed, error);
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
          "content=\"width=device-width\">\n<title>",
          stream);
    xfas_put_escaped(stream, run->request->title.text);
    fputs("</title>\n<style>body{font-family:sans-serif;max-width:1040px;margin:2em auto;padding:0 1em;color:#222}"
          "img{max-width:100%;vertical-align:top}img[src$=png]{max-height:380px}th{text-align:left;padding-right:"
          "2em;vertical-align:top}"
          "pre{background:#f4f4f4;padding:1em;white-space:pre-wrap}input{width:30em;max-width:100%}</style>\n<h1>",
          stream);
    xfas_put_escaped(stream, run->request->title.text);
    fputs("</h1>\n", stream);
    put_summary(stream, made->summary);
    fprintf(stream, "<h2>Results</h2>\n%s", page->figures.data);
    if (page->frames > 1)
        put_frames(stream, page->frames);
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
    free(page->figures.data);
    page->figures = (xfas_text){0};
}
