/* libpng does not write the animation chunks of the PNG specification's third edition. But they only number the
 * frames' compressed data, which is copied as it is. */
#include "io/pictures/animation.h"

#include <stdint.h>
#include <string.h>
#include <zlib.h>

enum {
    SIGNATURE_BYTES = 8,
    START_BYTES = 33, /* the signature and the header chunk */
    SIZE_AT = 16,     /* the width and the height, within those */
    CHUNK_BYTES = 12, /* around its data */
    FRAMES_A_SECOND = 10
};

typedef struct {
    const char *path, *pattern;
    int count;
    unsigned char start[START_BYTES];
    uint32_t sequence;
} animation;

static void store(unsigned char *bytes, uint32_t number)
{
    for (int n = 0; n < 4; n++)
        bytes[n] = (unsigned char)(number >> (24 - 8 * n));
}

/* Its data is `lead` and then `rest`. */
static void put_chunk(FILE *stream, const char *type, const unsigned char *lead, size_t lead_bytes,
                      const unsigned char *rest, size_t rest_bytes)
{
    const unsigned char *parts[] = {(const unsigned char *)type, lead, rest};
    const size_t sizes[] = {4, lead_bytes, rest_bytes};
    unsigned char number[4];
    uLong sum = 0;
    store(number, (uint32_t)(lead_bytes + rest_bytes));
    fwrite(number, 1, sizeof number, stream);
    for (int n = 0; n < 3; n++)
        if (sizes[n] > 0) {
            sum = crc32_z(sum, parts[n], sizes[n]);
            fwrite(parts[n], 1, sizes[n], stream);
        }
    store(number, (uint32_t)sum);
    fwrite(number, 1, sizeof number, stream);
}

static bool open_frame(const animation *job, int index, xfas_mapping *file)
{
    char name[128];
    snprintf(name, sizeof name, job->pattern, index);
    *file = (xfas_mapping){0};
    return xfas_map_file(xfas_path_join(xfas_path_folder(job->path).text, name).text, file, &(xfas_error){""}) ==
               XFAS_OK &&
           file->size > START_BYTES;
}

static void put_frame(FILE *stream, animation *job, const xfas_mapping *file)
{
    bool is_first = job->sequence == 0;
    unsigned char control[26] = {[21] = 1, [23] = FRAMES_A_SECOND}; /* its delay is that fraction */
    store(control, job->sequence++);
    memcpy(control + 4, job->start + SIZE_AT, 8);
    put_chunk(stream, "fcTL", control, sizeof control, NULL, 0);
    for (size_t at = SIGNATURE_BYTES; at + CHUNK_BYTES <= file->size;) {
        const unsigned char *chunk = file->bytes + at;
        size_t length = (size_t)chunk[0] << 24 | (size_t)chunk[1] << 16 | (size_t)chunk[2] << 8 | chunk[3];
        at += CHUNK_BYTES + length;
        if (at > file->size || memcmp(chunk + 4, "IDAT", 4) != 0)
            continue;
        store(control, is_first ? 0 : job->sequence++);
        put_chunk(stream, is_first ? "IDAT" : "fdAT", control, is_first ? 0 : 4, chunk + 8, length);
    }
}

/* Counts the frames, and writes them unless `stream` is NULL. */
static uint32_t put_frames(FILE *stream, animation *job)
{
    uint32_t frames = 0;
    for (int index = 0; index < job->count; index++) {
        xfas_mapping file;
        bool fits = open_frame(job, index, &file) && memcmp(file.bytes, job->start, START_BYTES) == 0;
        if (fits && stream)
            put_frame(stream, job, &file);
        frames += fits;
        xfas_unmap(&file);
    }
    return frames;
}

static xfas_status put_animation(FILE *stream, const void *content, xfas_error *error)
{
    animation job = *(const animation *)content;
    xfas_mapping last;
    bool has_last = open_frame(&job, job.count - 1, &last);
    if (has_last)
        memcpy(job.start, last.bytes, START_BYTES);
    xfas_unmap(&last);
    XFAS_CHECK(has_last, error, XFAS_ERROR_FILE, "cannot write %s, since its last frame is missing", job.path);
    unsigned char control[8] = {0}; /* it plays for ever */
    store(control, put_frames(NULL, &job));
    fwrite(job.start, 1, START_BYTES, stream);
    put_chunk(stream, "acTL", control, sizeof control, NULL, 0);
    put_frames(stream, &job);
    put_chunk(stream, "IEND", NULL, 0, NULL, 0);
    return XFAS_OK;
}

xfas_status xfas_animation_write(const char *path, const char *pattern, int count, xfas_error *error)
{
    return xfas_write_file(path, put_animation, &(animation){.path = path, .pattern = pattern, .count = count},
                           error);
}
