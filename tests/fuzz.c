/* libFuzzer's entry to the parsers. XFAS_FUZZ names one; see tests/fuzz.sh. */
#include "device/device.h"
#include "device/expression.h"
#include "io/arrays/array.h"
#include "io/meshes/mesh.h"
#include "run/setup/setup.h"

#include <stdlib.h>
#include <string.h>

static xfas_error error;

static void fuzz_case(const unsigned char *bytes, size_t size)
{
    case_file settings = {.error = &error};
    xfas_text echo = {0};
    const model_row *model;
    if (xfas_case_parse(&settings, bytes, size, "case", "") == XFAS_OK &&
        xfas_check_case_of_model(&settings, &model) == XFAS_OK)
        xfas_case_echo(&settings, &echo);
    xfas_case_release(&settings);
    free(echo.data);
}

/* An array that is accepted must be readable to its last entry. */
static void fuzz_array(const unsigned char *bytes, size_t size)
{
    xfas_array array = {0};
    if (xfas_array_parse(bytes, size, &array, &error) == XFAS_OK)
        xfas_array_get(&array, (int[]){array.shape[0] - 1, array.shape[1] - 1, array.shape[2] - 1},
                       (int[]){1, 1, 1}, &(double){0});
    xfas_array_close(&array);
}

static void fuzz_mesh(const unsigned char *bytes, size_t size)
{
    xfas_mesh mesh = {0};
    xfas_stl_parse(bytes, size, &mesh, &error);
    free(mesh.triangles);
}

/* What the command makes of a formula, the library must take for one expression. */
static void fuzz_formula(const unsigned char *bytes, size_t size)
{
    static xfas_device device = {.queue = (cl_command_queue)&device};
    char *text = strndup((const char *)bytes, size);
    formula *parsed = NULL;
    xfas_text expression = {0}, source = {0};
    xfas_append_expression(&device, "f(void)", text, &source);
    if (text && xfas_formula_create(text, &parsed, &error) == XFAS_OK &&
        xfas_formula_to_opencl(parsed, false, &expression, &error) == XFAS_OK &&
        xfas_append_expression(&device, "f(void)", expression.data, &source) != XFAS_OK)
        abort();
    xfas_formula_destroy(parsed);
    free(text);
    free(expression.data);
    free(source.data);
}

int LLVMFuzzerTestOneInput(const unsigned char *bytes, size_t size);
int LLVMFuzzerTestOneInput(const unsigned char *bytes, size_t size)
{
    const char *parser = getenv("XFAS_FUZZ");
    if (parser && strcmp(parser, "case") == 0)
        fuzz_case(bytes, size);
    else if (parser && strcmp(parser, "formula") == 0)
        fuzz_formula(bytes, size);
    else if (parser && strcmp(parser, "stl") == 0)
        fuzz_mesh(bytes, size);
    else
        fuzz_array(bytes, size);
    return 0;
}
