/* Runs the suites named on the command line, or all. They share one process, since drivers do not survive a fork.
 */
#include "support.h"

#include <locale.h>
#include <stdio.h>

#define SUITES(X)                                                                                                  \
    X(fields)                                                                                                      \
    X(exchange)                                                                                                    \
    X(kernels)                                                                                                     \
    X(flow_kernels)                                                                                                \
    X(solid_kernels)                                                                                               \
    X(phase_kernels)                                                                                               \
    X(waves)                                                                                                       \
    X(pieces)                                                                                                      \
    X(mixed) X(api) X(models) X(grain_storage) X(stepping) X(dense) X(accuracy) X(hard_cases) X(faults) X(run)
#define DECLARE(name) Suite *name##_suite(void);
#define ROW(name) {#name, name##_suite},

SUITES(DECLARE)

int main(int count, char **words)
{
    static const struct {
        const char *name;
        Suite *(*create)(void);
    } suites[] = {SUITES(ROW)};
    if (getenv("XFAS_TEST_LOCALE") && !setlocale(LC_ALL, getenv("XFAS_TEST_LOCALE")))
        return 1;
    SRunner *runner = srunner_create(NULL);
    int added = 0;
    for (int n = 0; n < XFAS_LENGTH(suites); n++) {
        bool wanted = count == 1;
        for (int word = 1; word < count; word++)
            wanted |= strcmp(words[word], suites[n].name) == 0;
        if (wanted)
            srunner_add_suite(runner, suites[n].create());
        added += wanted;
    }
    srunner_set_fork_status(runner, CK_NOFORK);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0 && added >= count - 1;
    srunner_free(runner);
    test_close_devices();
    return passed ? 0 : 1;
}
