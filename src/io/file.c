#include "io/file.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

xfas_path xfas_path_join(const char *folder, const char *name)
{
    xfas_path path;
    bool alone = *name == '/' || !*folder;
    const char *separator = alone || xfas_path_ends_with(folder, "/") ? "" : "/";
    if (snprintf(path.text, sizeof path.text, "%s%s%s", alone ? "" : folder, separator, name) >=
        (int)sizeof path.text)
        path.text[0] = '\0';
    return path;
}

xfas_path xfas_path_folder(const char *path)
{
    xfas_path folder = xfas_path_join("", path);
    char *slash = strrchr(folder.text, '/');
    *(slash ? slash + 1 : folder.text) = '\0';
    return folder;
}

xfas_path xfas_path_stem(const char *path)
{
    const char *slash = strrchr(path, '/');
    xfas_path stem = xfas_path_join("", slash ? slash + 1 : path);
    char *dot = strrchr(stem.text, '.');
    if (dot && dot > stem.text + strspn(stem.text, "."))
        *dot = '\0';
    return stem;
}

xfas_path xfas_path_unfinished(const char *path)
{
    xfas_path temporary;
    if (snprintf(temporary.text, sizeof temporary.text, "%s.part", path) >= (int)sizeof temporary.text)
        temporary.text[0] = '\0';
    return temporary;
}

bool xfas_path_ends_with(const char *path, const char *ending)
{
    return strlen(path) >= strlen(ending) && xfas_same_word(path + strlen(path) - strlen(ending), ending);
}

bool xfas_is_file(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

bool xfas_is_folder(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

xfas_status xfas_make_folders(const char *path, xfas_error *error)
{
    xfas_path partial = xfas_path_join(path, ".");
    for (char *slash = strchr(partial.text + 1, '/'); *partial.text && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        XFAS_CHECK(mkdir(partial.text, 0777) == 0 || errno == EEXIST, error, XFAS_ERROR_FILE,
                   "cannot create the folder %s: %s", partial.text, strerror(errno));
        *slash = '/';
    }
    XFAS_CHECK(access(partial.text, W_OK) == 0, error, XFAS_ERROR_FILE, "cannot write to the folder %s: %s", path,
               strerror(errno));
    return XFAS_OK;
}

static xfas_status map_descriptor(int descriptor, const char *path, xfas_mapping *mapping, xfas_error *error)
{
    struct stat about;
    XFAS_CHECK_INPUT(fstat(descriptor, &about) == 0 && S_ISREG(about.st_mode), error, "%s is not a regular file",
                     path);
    XFAS_CHECK_INPUT(about.st_size > 0, error, "%s is empty", path);
    void *bytes = mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    XFAS_CHECK(bytes != MAP_FAILED, error, XFAS_ERROR_FILE, "cannot read %s: %s", path, strerror(errno));
    *mapping = (xfas_mapping){bytes, (size_t)about.st_size};
    return XFAS_OK;
}

xfas_status xfas_map_file(const char *path, xfas_mapping *mapping, xfas_error *error)
{
    *mapping = (xfas_mapping){0};
    int descriptor = open(path, O_RDONLY | O_NONBLOCK); /* a named pipe would block */
    XFAS_CHECK_INPUT(descriptor >= 0, error, "cannot open %s: %s", path, strerror(errno));
    xfas_status status = map_descriptor(descriptor, path, mapping, error);
    close(descriptor);
    return status;
}

void xfas_unmap(xfas_mapping *mapping)
{
    if (mapping->bytes)
        munmap((void *)mapping->bytes, mapping->size);
    *mapping = (xfas_mapping){0};
}

xfas_status xfas_write_file(const char *path, xfas_writer write, const void *content, xfas_error *error)
{
    const xfas_path unfinished = xfas_path_unfinished(path);
    const char *temporary = unfinished.text;
    FILE *stream = fopen(temporary, "wb");
    XFAS_CHECK(stream, error, XFAS_ERROR_FILE, "cannot write %s: %s", path, strerror(errno));
    xfas_status status = write(stream, content, error);
    bool faulted = ferror(stream);
    int cause = errno;
    if (fclose(stream) != 0 || (!faulted && status == XFAS_OK && rename(temporary, path) != 0)) {
        faulted = true;
        cause = errno;
    }
    if (faulted)
        status = XFAS_FAIL(error, XFAS_ERROR_FILE, "cannot write %s: %s", path, strerror(cause));
    if (status != XFAS_OK)
        unlink(temporary);
    return status;
}

static xfas_status put_text(FILE *stream, const void *text, xfas_error *error)
{
    XFAS_CHECK_ALLOCATED(text, error);
    fputs(text, stream);
    return XFAS_OK;
}

xfas_status xfas_write_text(const char *path, const char *text, xfas_error *error)
{
    return xfas_write_file(path, put_text, text, error);
}
