/* Heat soaks into a wall of two materials, whose diffusivity and first temperature are arrays in memory. No file is
 * read or written. Build with `cc run_arrays.c $(pkg-config --cflags --libs xfas-run)`. */
#include <stdio.h>
#include <xfas/run.h>

enum {
    NX = 64,
    NY = 8
};

static const char wall[] = "[case]\n model = heat\n [grid]\n spacing = 1/64\n"
                           "[boundary]\n xmin = dirichlet 1\n xmax = dirichlet 0\n y = neumann 0\n";

static void print_message(void *stream, xfas_message_kind kind, const char *text)
{
    fprintf(stream, "%s%s\n", kind == XFAS_MESSAGE_WARNING ? "warning: " : "", text);
}

int main(void)
{
    static double diffusivity[NY][NX], p[NY][NX]; /* x runs fastest */
    for (int j = 0; j < NY; j++)
        for (int i = 0; i < NX; i++)
            diffusivity[j][i] = i < NX / 2 ? 1 : 3;
    const int shape[] = {NX, NY};

    xfas_run *run;
    if (xfas_run_create(&run) != XFAS_OK)
        return 1;
    xfas_run_on_message(run, print_message, stderr);
    int failed = xfas_run_read_text(run, wall) ||
                 xfas_run_set_array(run, "heat.diffusivity", XFAS_FLOAT64, 2, shape, NULL, diffusivity) ||
                 xfas_run_set_array(run, "heat.initial", XFAS_FLOAT64, 2, shape, NULL, p);
    for (int n = 1; n <= 4 && !failed; n++) {
        failed = xfas_run_advance_to(run, 0.25 * n);
        printf("t = %.2f: the mean is %.4f\n", xfas_run_latest(run, "time"), xfas_run_latest(run, "mean"));
    }
    xfas_field *field;
    failed = failed || xfas_run_finish(run) || xfas_run_field(run, "p", &field);
    if (failed)
        fprintf(stderr, "%s\n", xfas_run_message(run));
    else if ((failed = xfas_field_read(field, p[0])))
        fprintf(stderr, "%s\n", xfas_device_message(xfas_run_device(run)));
    else /* in the end the joint is at 1/4 */
        printf("p = %.3f at the joint\n", (p[0][NX / 2 - 1] + 3 * p[0][NX / 2]) / 4);
    xfas_run_destroy(run);
    return failed;
}
