/* A TIFF as an array of its stored samples: x to the right, y upwards, and the pages along z. */
#include "io/arrays/array.h"
#include "io/arrays/tiff_file.h"
#include "io/arrays/tiff_notes.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* How a page is stored. A chunk is a strip or a tile. */
typedef struct {
    uint32_t width, height, chunk_width, chunk_height;
    uint16_t bits, samples, format, photometric, planar, compression;
    bool is_preview;
} page_form;

typedef struct {
    xfas_tiff_file file;
    xfas_array *array;
    xfas_error *error;
    page_form first;
    unsigned char *chunk;
} tiff_job;

static page_form form_of(TIFF *tiff)
{
    page_form form = {.photometric = PHOTOMETRIC_MINISBLACK};
    uint32_t kind = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
    form.is_preview = kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &form.width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &form.height);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &form.photometric);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &form.bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &form.samples);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &form.format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &form.planar);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &form.compression);
    form.chunk_width = form.width;
    TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &form.chunk_width);
    TIFFGetFieldDefaulted(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &form.chunk_height);
    if (!TIFFIsTiled(tiff) && form.chunk_height > form.height)
        form.chunk_height = form.height;
    return form;
}

static xfas_status refuse_as_damaged(const tiff_job *job, int page)
{
    return XFAS_FAIL(job->error, XFAS_ERROR_INPUT, "it is truncated or damaged at page %d%s%s", page + 1,
                     *job->file.complaint ? ": " : "", job->file.complaint);
}

static xfas_status take_type(tiff_job *job)
{
    const page_form *form = &job->first;
    xfas_array *array = job->array;
    bool is_unsigned = form->format == SAMPLEFORMAT_UINT || form->format == SAMPLEFORMAT_VOID;
    array->bits = form->bits;
    array->is_colour = form->photometric == PHOTOMETRIC_RGB;
    array->kind = (char)(is_unsigned ? 'u' : form->format == SAMPLEFORMAT_INT ? 'i' : 'f');
    array->item_size = (array->is_colour ? 4 : 1) * ((form->bits + 7) / 8);
    XFAS_CHECK_INPUT(form->photometric <= PHOTOMETRIC_PALETTE && form->format <= SAMPLEFORMAT_VOID, job->error,
                     "its pixels are not greys, real numbers, RGB colours or entries of a palette");
    XFAS_CHECK_INPUT(form->bits <= 64 && (form->bits & (form->bits - 1)) == 0 &&
                         form->bits >= (is_unsigned          ? 1
                                        : array->kind == 'i' ? 8
                                                             : 16) &&
                         (!array->is_colour || (is_unsigned && (form->bits == 8 || form->bits == 16))),
                     job->error, "it has %s of %d bits, which xfas does not read; save it as greys of 8, 16 or 32",
                     array->is_colour ? "colours" : "samples", form->bits);
    uint16_t extras = 0, *kinds = NULL, colours = array->is_colour ? 3 : 1;
    TIFFGetField(job->file.tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    bool has_alpha = extras == 1 && (array->is_colour || kinds[0] != EXTRASAMPLE_UNSPECIFIED);
    XFAS_CHECK_INPUT(form->samples == colours + has_alpha, job->error,
                     "it has %d channels in each pixel; save the one that is meant", form->samples);
    uint16_t *red, *green, *blue;
    array->has_palette = form->photometric == PHOTOMETRIC_PALETTE && form->bits <= 8 && is_unsigned &&
                         TIFFGetField(job->file.tiff, TIFFTAG_COLORMAP, &red, &green, &blue);
    for (int n = 0; array->has_palette && n < 1 << form->bits; n++)
        array->palette[n] = (uint32_t)(red[n] >> 8 << 16 | green[n] >> 8 << 8 | blue[n] >> 8);
    return XFAS_OK;
}

static xfas_status check_page(const tiff_job *job, const page_form *form, int page)
{
    const page_form *first = &job->first;
    uint32_t depth = 1;
    TIFFGetField(job->file.tiff, TIFFTAG_IMAGEDEPTH, &depth);
    XFAS_CHECK_INPUT(depth == 1, job->error,
                     "its pages are volumes themselves; save it with a page for each slice");
    if (form->width - 1 >= INT_MAX || form->height - 1 >= INT_MAX || !form->chunk_width || !form->chunk_height)
        return refuse_as_damaged(job, page);
    XFAS_CHECK_INPUT(form->width == first->width && form->height == first->height, job->error,
                     "page %d has %u x %u pixels, but the first has %u x %u", page + 1, form->width, form->height,
                     first->width, first->height);
    XFAS_CHECK_INPUT(form->bits == first->bits && form->samples == first->samples &&
                         form->format == first->format && form->photometric == first->photometric,
                     job->error, "page %d has another type of pixel than the first", page + 1);
    XFAS_CHECK_INPUT(TIFFIsCODECConfigured(form->compression), job->error,
                     "libtiff lacks its compression, number %d, here; save it with Deflate or LZW",
                     form->compression);
    double bytes = (double)form->width * form->height * form->samples * form->bits / 8;
    XFAS_CHECK_INPUT(form->compression != COMPRESSION_NONE || bytes * (page + 1) <= (double)job->file.size,
                     job->error, "it is truncated: its header promises %.0f bytes, and it has %zu",
                     bytes * (page + 1), job->file.size);
    return XFAS_OK;
}

/* Copies `count` pixels. Their samples are all there are, or those of one plane. */
static void unpack_row(const tiff_job *job, const page_form *form, int plane, const unsigned char *from,
                       size_t count, unsigned char *to)
{
    size_t size = (size_t)job->array->item_size, bytes = form->bits / 8U;
    size_t step = form->planar == PLANARCONFIG_SEPARATE ? 1 : form->samples;
    if (step == 1 && bytes == size) {
        memcpy(to, from, count * size);
        return;
    }
    for (size_t i = 0; i < count && bytes == 0; i++) {
        size_t bit = i * step * form->bits;
        to[i] = (unsigned char)(from[bit / 8] >> (8 - form->bits - bit % 8) & ((1 << form->bits) - 1));
    }
    size_t colours = job->array->is_colour ? 3 : 1;
    for (size_t sample = 0; sample < step && sample < colours && bytes > 0; sample++) {
        size_t from_lowest = colours - 1 - sample - (size_t)plane;
        size_t offset = xfas_host_is_little_endian() ? from_lowest * bytes : size - (from_lowest + 1) * bytes;
        for (size_t i = 0; i < count; i++)
            memcpy(to + i * size + offset, from + (i * step + sample) * bytes, bytes);
    }
}

static xfas_status read_chunk(tiff_job *job, const page_form *form, int page, int plane, uint32_t left,
                              uint32_t top)
{
    TIFF *tiff = job->file.tiff;
    size_t columns = form->width - left < form->chunk_width ? form->width - left : form->chunk_width;
    size_t rows = form->height - top < form->chunk_height ? form->height - top : form->chunk_height;
    size_t row_bytes = (size_t)(TIFFIsTiled(tiff) ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff));
    tmsize_t read = TIFFIsTiled(tiff)
                        ? TIFFReadTile(tiff, job->chunk, left, top, 0, (uint16_t)plane)
                        : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, (uint16_t)plane), job->chunk, -1);
    if (row_bytes == 0 || read < (tmsize_t)(rows * row_bytes))
        return refuse_as_damaged(job, page);
    const xfas_array *array = job->array;
    unsigned char *corner = (unsigned char *)array->owned + page * array->strides[2] + left * array->strides[0];
    for (size_t row = 0; row < rows; row++)
        unpack_row(job, form, plane, job->chunk + row * row_bytes, columns,
                   corner - (int64_t)(top + row) * array->strides[1]);
    return XFAS_OK;
}

static xfas_status read_page(tiff_job *job, const page_form *form, int page)
{
    TIFF *tiff = job->file.tiff;
    uint64_t bytes = TIFFIsTiled(tiff) ? TIFFTileSize64(tiff) : TIFFStripSize64(tiff);
    XFAS_TRY(xfas_array_check_memory((double)bytes, job->error));
    free(job->chunk);
    job->chunk = calloc((size_t)bytes + 1, 1);
    XFAS_CHECK_ALLOCATED(job->chunk, job->error);
    int planes = form->planar == PLANARCONFIG_SEPARATE && job->array->is_colour ? 3 : 1;
    for (int plane = 0; plane < planes; plane++)
        for (uint64_t top = 0; top < form->height; top += form->chunk_height)
            for (uint64_t left = 0; left < form->width; left += form->chunk_width)
                XFAS_TRY(read_chunk(job, form, page, plane, (uint32_t)left, (uint32_t)top));
    return XFAS_OK;
}

/* Checks and counts the pages, but for previews. Once the array has storage, it reads them too. */
static xfas_status visit_pages(tiff_job *job, int *count)
{
    TIFF *tiff = job->file.tiff;
    *count = 0;
    for (bool is_read = TIFFSetDirectory(tiff, 0); is_read; is_read = TIFFReadDirectory(tiff)) {
        page_form form = form_of(tiff);
        if (!form.is_preview || *count == 0) {
            XFAS_TRY(check_page(job, &form, *count));
            XFAS_TRY(job->array->owned ? read_page(job, &form, *count) : XFAS_OK);
            ++*count;
        }
        if (TIFFLastDirectory(tiff))
            return XFAS_OK;
    }
    return refuse_as_damaged(job, *count);
}

/* ImageJ leaves out the tags of later pages in a stack of over 4 GB. */
static xfas_status take_untagged_pages(tiff_job *job, double pages)
{
    xfas_array *array = job->array;
    uint64_t start = TIFFGetStrileOffset(job->file.tiff, 0);
    double needed = (double)start + pages * xfas_array_bytes(array);
    XFAS_CHECK_INPUT(needed <= (double)job->file.size && pages <= INT_MAX, job->error,
                     "it is truncated: its header promises %.0f pages in %.0f bytes, and it has %zu", pages, needed,
                     job->file.size);
    array->dimensions = 3;
    array->shape[2] = (int)pages;
    array->swapped = TIFFIsByteSwapped(job->file.tiff);
    XFAS_TRY(xfas_array_allocate_pages(array, job->error));
    memcpy(array->owned, job->file.bytes + start, (size_t)xfas_array_bytes(array));
    return XFAS_OK;
}

static xfas_tiff_notes take_notes(tiff_job *job)
{
    const char *description = "";
    float across = 0, up = 0;
    TIFFGetField(job->file.tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    xfas_tiff_notes notes = xfas_tiff_notes_read(description, job->first.samples);
    TIFFGetField(job->file.tiff, TIFFTAG_XRESOLUTION, &across);
    TIFFGetField(job->file.tiff, TIFFTAG_YRESOLUTION, &up);
    if (across > 0 && up > 0) {
        job->array->spacing[0] = 1 / (double)across;
        job->array->spacing[1] = 1 / (double)up;
        job->array->spacing[2] = notes.spacing > 0 ? notes.spacing : 1 / (double)across;
    }
    uint16_t orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(job->file.tiff, TIFFTAG_ORIENTATION, &orientation);
    if (orientation != ORIENTATION_TOPLEFT)
        job->array->doubt =
            "it asks to be shown turned or mirrored, but is read as it is stored, with its first row on top";
    return notes;
}

static xfas_status read_tiff(tiff_job *job)
{
    xfas_array *array = job->array;
    const page_form *form = &job->first;
    int count;
    if (!job->file.tiff)
        return refuse_as_damaged(job, 0);
    job->first = form_of(job->file.tiff);
    XFAS_TRY(take_type(job));
    xfas_tiff_notes notes = take_notes(job);
    XFAS_CHECK_INPUT(notes.axes <= 1, job->error,
                     "its pages run over more than one of depth, time and channel; save one channel at one time");
    XFAS_TRY(visit_pages(job, &count));
    array->dimensions = count > 1 ? 3 : 2;
    array->shape[0] = (int)form->width;
    array->shape[1] = (int)form->height;
    array->shape[2] = count;
    if (notes.pages > 1 && count == 1 && notes.may_omit_tags && form->compression == COMPRESSION_NONE &&
        form->samples == 1 && form->bits >= 8 && !TIFFIsTiled(job->file.tiff))
        return take_untagged_pages(job, notes.pages);
    XFAS_CHECK_INPUT(!(notes.pages > count), job->error,
                     "it is truncated: its header promises %.0f pages, and it has %d", notes.pages, count);
    XFAS_TRY(xfas_array_allocate_pages(array, job->error));
    return visit_pages(job, &count);
}

xfas_status xfas_tiff_parse(const unsigned char *bytes, size_t size, xfas_array *array, xfas_error *error)
{
    tiff_job job = {.file = {.bytes = bytes, .size = size}, .array = array, .error = error};
    xfas_tiff_open(&job.file);
    xfas_status status = read_tiff(&job);
    xfas_tiff_close(&job.file);
    free(job.chunk);
    return status;
}
