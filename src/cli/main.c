/* The xfas command: options, help and exit status. */
#include "base/text.h"
#include "cli/ranks.h"

#include <getopt.h>
#include <hdf5.h>
#include <signal.h>
#include <string.h>

typedef struct {
    const char *name, *value; /* value is NULL for a flag */
    char code;
    const char *help;
} option_row;

static const option_row options[] = {
    {"output", "DIR", 'o', "output folder, also -o; default out/ and the case's name, or out/bench"},
    {"force", NULL, 'f', "replace earlier results in that folder"},
    {"resume", NULL, 'r', "go on from that folder's newest sound checkpoint; time.end may be raised"},
    {"dry-run", NULL, 'n', "check the case, print its settings and memory need, and stop"},
    {"device", "D", 'd', "an index, gpu, cpu, part of a name, or reference; also XFAS_DEVICE"},
    {"precision", "P", 'p', "double (the default) or single"},
    {"full", NULL, 'F', "every published size, not just the quick ones"},
    {"cells", "N", 'c', "time this grid, such as 256x256x256, and not the usual ones"},
    {"merge", NULL, 'm', "measure nothing, and show the named files of earlier runs side by side"},
    {"paper", NULL, 'P', "show the timings of Meng et al. (2025) beside them"},
    {"json", NULL, 'j', "print one JSON document on standard output, and nothing else there"},
    {"help", NULL, 'h', "show this help"}};

typedef struct {
    const char *name, *arguments, *option_codes;
    xfas_status (*run)(command_line *command);
    bool takes_ranks;
    const char *help, *more;
} command_row;

static const command_row commands[] = {
    {"run", "CASE [section.key=value ...]", "ofrndpjh", command_run, true, "run an .ini file or a shipped case",
     "'xfas cases' lists the shipped cases, and 'xfas keys' the keys."},
    {"solve", "SOURCE [section.key=value ...]", "ofndpjh", command_solve, true,
     "solve a p - b lap p = f for an array file f",
     "SOURCE is an array in any format, or a folder of slices; the grid takes its shape.\n"
     "Example: xfas solve f.npy elliptic.a=1 boundary.x=periodic"},
    {"properties", "IMAGE [section.key=value ...]", "ofndpjh", command_properties, true,
     "find the porosity, tortuosity and permeability of an image",
     "IMAGE is a TIFF stack, a folder of slices or any other array. 'xfas keys properties' lists the keys.\n"
     "Example: xfas properties scan.tif sample.pore=0..89 \"sample.axes=x z\"\n"
     "Example: xfas properties labels.tif \"sample.conductivity=0:1 85:0.1 170:0\""},
    {"cases", "[NAME]", "jh", command_cases, false, "list the shipped cases, or print one to start from",
     "Example: xfas cases poisson > mine.ini"},
    {"keys", "[MODEL]", "jh", command_keys, false, "describe the keys of case files", NULL},
    {"devices", "", "jh", command_devices, false, "list the OpenCL devices", NULL},
    {"verify", "[NAME ...]", "dpFjh", command_verify, false, "check every kernel, and recompute published results",
     "The checks are: reference, pieces, models, solids, errors-2d, errors-3d, cycles, algebraic, orderings, fmg, "
     "cylinders, spheres, time-convergence, "
     "automatic-step.\nWithout a name, all run. The exit status is 1 if any fails, or if all are skipped."},
    {"bench", "[TABLE ...]", "odpFcmPjh", command_bench, true, "measure speed on one device or all",
     "The tables are: cycle, variants, precisions, solve, sizes, flow, solids, models, grains, profile, ranks.\n"
     "Without a name all are measured; under mpirun that is the last one, and otherwise the others.\n"
     "Without --device every device is measured. Each run is saved as JSON.\n"
     "Example: xfas bench --merge mine.json yours.json --paper"}};

static void print_overview(FILE *stream)
{
    fprintf(stream, "xfas %s: matrix-free multigrid on OpenCL\n\n", xfas_version());
    for (int i = 0; i < XFAS_LENGTH(commands); i++)
        fprintf(stream, "  xfas %-10s %-31s %s\n", commands[i].name, commands[i].arguments, commands[i].help);
    fputs("\n'xfas COMMAND --help' gives a command's options.\n", stream);
}

static void print_help(const command_row *row)
{
    printf("xfas %s %s [options]: %s\n\n", row->name, row->arguments, row->help);
    for (const option_row *option = options; option < options + XFAS_LENGTH(options); option++)
        if (strchr(row->option_codes, option->code))
            printf("  --%s %-*s %s\n", option->name, 13 - (int)strlen(option->name),
                   option->value ? option->value : "", option->help);
    if (row->more)
        printf("\n%s\n", row->more);
}

static void take_option(command_line *command, int code, bool *wants_help)
{
    static const char flag_codes[] = "frnjFmPh", text_codes[] = "odpc";
    bool *const flags[] = {&command->force, &command->resume, &command->dry_run, &command->json,
                           &command->full,  &command->merge,  &command->paper,   wants_help};
    const char **const texts[] = {&command->output, &command->device, &command->precision, &command->cells};
    if (strchr(flag_codes, code))
        *flags[strchr(flag_codes, code) - flag_codes] = true;
    else
        *texts[strchr(text_codes, code) - text_codes] = optarg;
}

static xfas_status parse_options(const command_row *row, int count, char **words, command_line *command,
                                 bool *wants_help)
{
    struct option known[XFAS_LENGTH(options) + 1] = {{0}};
    for (int i = 0; i < XFAS_LENGTH(options); i++)
        known[i] = (struct option){options[i].name, options[i].value != NULL, NULL, options[i].code};
    for (int code, which = -1; (code = getopt_long(count, words, ":o:h", known, &which)) != -1; which = -1) {
        XFAS_CHECK_INPUT(code != ':', &command->error, "%s needs a value", words[optind - 1]);
        XFAS_CHECK_INPUT(strchr(row->option_codes, code), &command->error,
                         "'xfas %s' has no option %s%s; see 'xfas %s --help'", row->name, which < 0 ? "" : "--",
                         which >= 0    ? options[which].name
                         : code == 'o' ? "-o"
                                       : words[optind - 1],
                         row->name);
        take_option(command, code, wants_help);
    }
    command->words = words + optind;
    command->word_count = count - optind;
    const char *precision = command->precision;
    XFAS_CHECK_INPUT(!precision || xfas_same_word(precision, "double") || xfas_same_word(precision, "single"),
                     &command->error, "--precision must be double or single, not '%s'", precision);
    XFAS_CHECK_INPUT(!command->force || !command->resume, &command->error,
                     "--force starts anew and --resume goes on; give one");
    XFAS_CHECK_INPUT(!command->output || *command->output, &command->error, "--output needs a folder");
    return XFAS_OK;
}

static xfas_status dispatch(int count, char **words, command_line *command)
{
    for (const command_row *row = commands; row < commands + XFAS_LENGTH(commands); row++) {
        if (strcmp(words[0], row->name) != 0)
            continue;
        bool wants_help = false;
        XFAS_TRY(parse_options(row, count, words, command, &wants_help));
        XFAS_CHECK_INPUT(!command->team || row->takes_ranks, &command->error,
                         "'xfas %s' runs as one process; start it without mpirun", row->name);
        if (!wants_help)
            return row->run(command);
        command->json = false;
        if (is_first_rank(command))
            print_help(row);
        return XFAS_OK;
    }
    return XFAS_FAIL(&command->error, XFAS_ERROR_INPUT, "there is no command '%s'; see 'xfas --help'", words[0]);
}

static void print_json(command_line *command, xfas_status status)
{
    if (status != XFAS_OK && (status != XFAS_ERROR_SOLVE || !command->result)) {
        json_decref(command->result);
        command->result =
            json_pack("{ss so}", "status", "error", "message", xfas_json_text(command->error.message));
    }
    json_dumpf(command->result, stdout, JSON_INDENT(2));
    putchar('\n');
}

static int run(int count, char **words)
{
    command_line command = {0};
    for (int i = 1; i < count; i++)
        command.json |= strcmp(words[i], "--json") == 0; /* even if an earlier option is wrong */
    xfas_status status = ranks_begin(&command);
    if (status == XFAS_OK)
        status = dispatch(count, words, &command);
    status = xfas_team_finish(command.team, status, command.error.message, sizeof command.error.message);
    if (command.json && is_first_rank(&command))
        print_json(&command, status);
    json_decref(command.result);
    if (status != XFAS_OK)
        note("xfas: %s", command.error.message);
    int exit_status = command.signal ? 128 + command.signal : status <= XFAS_ERROR_INPUT ? (int)status : 3;
    ranks_end(&command, exit_status);
    return exit_status;
}

int main(int count, char **words)
{
    signal(SIGXFSZ, SIG_IGN); /* such writes then fail and are reported, and the results are still saved */
    signal(SIGPIPE, SIG_IGN);
    H5dont_atexit(); /* its handler crashes on a file that could not be closed, as on a full disk */
    int status = 0;
    if (count < 2) {
        print_overview(stderr);
        status = 2;
    } else if (strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 || strcmp(words[1], "help") == 0) {
        print_overview(stdout);
    } else if (strcmp(words[1], "--version") == 0) {
        printf("xfas %s\n", xfas_version());
    } else {
        status = run(count - 1, words + 1);
    }
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    fputs("xfas: cannot write to standard output\n", stderr);
    return 3;
}
