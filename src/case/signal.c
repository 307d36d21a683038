#include "case/signal.h"

#include <math.h>
#include <stdlib.h>

enum {
    FIRST_PIECES = 64,
    MOST_PIECES = 8192, /* of a search, which bounds that never tighten would keep going */
    MOST_HALVINGS = 60,
    PROBES = 9 /* the whole box, and then points in it */
};

/* A run with no end is surveyed from one of these to the other. */
#define EARLIEST 1e-20
#define LATEST 1e20

/* Shares of a part's range: what may lie between samples, since bounds are loose; what is no change at all; and
 * what may be left of it in a steady state. */
#define HIDDEN_SHARE 0.1
#define NEGLIGIBLE_SHARE 1e-9
#define CALM_SHARE 1e-3

/* Arrays of bounds, with one entry for each node. */
enum {
    OVER_STEP,
    AT_START,
    AT_MIDDLE,
    AT_END,
    MOVED,     /* from 0 to how far a part has moved during a walk */
    RANGE,     /* at the times of the survey */
    AT_PROBES, /* at the start of a walk; one array for each */
    ARRAYS = AT_PROBES + PROBES
};

struct input_signal {
    formula_tree tree;
    interval variables[VARIABLE_T + 1];
    interval *bounds[ARRAYS];
    bool *matters; /* for each node: a change in it may change the whole */
    double end, peak, peak_time;
};

static void bound(input_signal *input, int which, double from, double to)
{
    input->variables[VARIABLE_T] = (interval){from, to};
    xfas_bound_nodes(&input->tree, input->variables, input->bounds[which]);
}

static double width(interval a)
{
    return a.high - a.low;
}

/* 0 where it is not known. */
static double range_of(const input_signal *input, int node)
{
    return fmax(0, width(input->bounds[RANGE][node]));
}

/* A sum, or a part times a factor that is fixed in time. */
static bool is_linear(const formula_tree *tree, const formula_node *node)
{
    if (node->kind == NODE_MULTIPLY || node->kind == NODE_DIVIDE)
        return !tree->nodes[node->arguments[1]].uses_time ||
               (node->kind == NODE_MULTIPLY && !tree->nodes[node->arguments[0]].uses_time);
    return node->kind == NODE_ADD || node->kind == NODE_SUBTRACT || node->kind == NODE_NEGATE;
}

/* A part matters unless it is within a branch that is not taken, or a part that moves by at most this share. The
 * terms of a sum are judged one by one, so that a strong one hides no weak one. */
static void find_what_matters(input_signal *input, int which, double share)
{
    const interval *bounds = input->bounds[which];
    for (int n = 0; n < input->tree.count; n++)
        input->matters[n] = n == input->tree.count - 1;
    for (int n = input->tree.count - 1; n >= 0; n--) {
        const formula_node *node = &input->tree.nodes[n];
        double allowed =
            (is_linear(&input->tree, node) ? fmin(share, NEGLIGIBLE_SHARE) : share) * range_of(input, n);
        input->matters[n] &= node->uses_time && !(width(bounds[n]) <= allowed);
        for (int a = 0; a < node->count && input->matters[n]; a++) {
            interval condition = input->bounds[OVER_STEP][node->arguments[0]];
            bool is_taken = a == 0 || (a == 1 ? xfas_may_be_true(condition) : xfas_may_be_false(condition));
            input->matters[node->arguments[a]] = node->kind != NODE_CHOOSE || is_taken;
        }
    }
}

/* Sums follow their terms, and their bounds are loose where those cancel. */
static bool is_watched(const input_signal *input, int n)
{
    node_kind kind = input->tree.nodes[n].kind;
    return input->matters[n] && kind != NODE_VARIABLE && kind != NODE_ADD && kind != NODE_SUBTRACT &&
           kind != NODE_NEGATE;
}

static void widen(interval *range, interval value)
{
    if (isfinite(value.low) && isfinite(value.high))
        *range = (interval){fmin(range->low, value.low), fmax(range->high, value.high)};
}

static void note_time(input_signal *input, double time)
{
    bound(input, AT_MIDDLE, time, time);
    for (int n = 0; n < input->tree.count; n++)
        if (input->matters[n])
            widen(&input->bounds[RANGE][n], input->bounds[AT_MIDDLE][n]);
    interval whole = input->bounds[AT_MIDDLE][input->tree.count - 1];
    double size = fmax(fabs(whole.low), fabs(whole.high));
    if (isfinite(size) && size > input->peak) {
        input->peak = size;
        input->peak_time = time;
    }
}

/* Whether a part may go well beyond the range that is known of it. */
static bool survey_piece(input_signal *input, interval piece)
{
    bound(input, OVER_STEP, piece.low, piece.high);
    find_what_matters(input, OVER_STEP, 0);
    note_time(input, piece.low);
    note_time(input, (piece.low + piece.high) / 2);
    note_time(input, piece.high);
    bool may_go_beyond = false;
    for (int n = 0; n < input->tree.count; n++) {
        interval known = input->bounds[RANGE][n], found = input->bounds[OVER_STEP][n];
        may_go_beyond |=
            is_watched(input, n) && fmax(found.high - known.high, known.low - found.low) > range_of(input, n) / 4;
    }
    return may_go_beyond && width(piece) > 4 * xfas_signal_blur(piece.high);
}

/* Finds each part's range, by halving the pieces of the run that may hide more of it. */
static xfas_status survey(input_signal *input, xfas_error *error)
{
    interval *pieces = malloc(MOST_PIECES * sizeof *pieces);
    XFAS_CHECK_ALLOCATED(pieces, error);
    int count = 0;
    for (; count < FIRST_PIECES; count++) {
        double share = (count + 1.0) / FIRST_PIECES;
        double edge = input->end < LATEST ? share * input->end : EARLIEST * pow(LATEST / EARLIEST, share);
        pieces[count] = (interval){count ? pieces[count - 1].high : 0, edge};
    }
    for (int n = 0; n < count; n++)
        if (survey_piece(input, pieces[n]) && count + 2 <= MOST_PIECES) {
            double middle = (pieces[n].low + pieces[n].high) / 2;
            pieces[count++] = (interval){pieces[n].low, middle};
            pieces[count++] = (interval){middle, pieces[n].high};
        }
    free(pieces);
    return XFAS_OK;
}

xfas_status xfas_signal_create(const formula *parsed, const interval *box, double end, input_signal **created,
                               xfas_error *error)
{
    input_signal *input = *created = calloc(1, sizeof *input);
    XFAS_CHECK_ALLOCATED(input, error);
    XFAS_TRY(xfas_formula_tree(parsed, &input->tree, error));
    size_t count = (size_t)input->tree.count;
    input->matters = calloc(count, sizeof *input->matters);
    input->bounds[0] = calloc(ARRAYS * count, sizeof(interval));
    XFAS_CHECK_ALLOCATED(input->matters && input->bounds[0], error);
    for (int which = 1; which < ARRAYS; which++)
        input->bounds[which] = input->bounds[which - 1] + count;
    for (size_t n = 0; n < count; n++)
        input->bounds[RANGE][n] = (interval){HUGE_VAL, -HUGE_VAL};
    for (int axis = 0; axis < 3; axis++)
        input->variables[axis] = box[axis];
    input->end = fmin(end, LATEST);
    return survey(input, error);
}

void xfas_signal_destroy(input_signal *input)
{
    if (!input)
        return;
    free(input->tree.nodes);
    free(input->bounds[0]);
    free(input->matters);
    free(input);
}

/* In a run with no end the ranges may be vast, so nothing is negligible beside them. */
static void bound_step(input_signal *input, double from, double to)
{
    bound(input, OVER_STEP, from, to);
    bound(input, AT_START, from, from);
    bound(input, AT_END, to, to);
    find_what_matters(input, OVER_STEP, input->end < LATEST ? NEGLIGIBLE_SHARE : 0);
}

static double distance(interval a, interval b)
{
    return fmax(a.high == b.high ? 0 : fabs(a.high - b.high), a.low == b.low ? 0 : fabs(a.low - b.low));
}

/* How far a part's bounds move from those at the start. */
static double shift(const input_signal *input, int which, int n)
{
    return distance(input->bounds[AT_START][n], input->bounds[which][n]);
}

/* By the bounds over the step, whether it may; by those at its end, whether it does. */
static bool jumps(const input_signal *input, int which)
{
    for (int n = 0; n < input->tree.count; n++) {
        const formula_node *node = &input->tree.nodes[n];
        bool has_steps = (node->kind >= NODE_OR && node->kind <= NODE_UNEQUAL) ||
                         (node->function && node->function->shape == SHAPE_STAIRS);
        bool wraps = node->kind == NODE_MOD &&
                     shift(input, which, n) > 0.4 * fabs(input->bounds[which][node->arguments[1]].high);
        if (input->matters[n] && (wraps || (has_steps && shift(input, which, n) > 0)))
            return true;
    }
    return false;
}

bool xfas_signal_jumps_at(input_signal *input, double time)
{
    bound_step(input, fmax(0, time - 2 * xfas_signal_blur(time)), time + 2 * xfas_signal_blur(time));
    return jumps(input, AT_END);
}

static double search_jump(input_signal *input, double from, double to, int *budget)
{
    bound_step(input, from, to);
    if (!jumps(input, OVER_STEP) || --*budget < 0)
        return HUGE_VAL;
    double middle = (from + to) / 2;
    if (middle <= from || middle >= to)
        return jumps(input, AT_END) ? to : HUGE_VAL;
    double first = search_jump(input, from, middle, budget);
    return isfinite(first) ? first : search_jump(input, middle, to, budget);
}

double xfas_signal_next_jump(input_signal *input, double from, double to)
{
    from += 2 * xfas_signal_blur(from);
    return from < to ? search_jump(input, from, to, &(int){MOST_PIECES}) : HUGE_VAL;
}

/* The bounds of a travelling wave never move, so its phase is watched. */
static bool is_part_resolved(const input_signal *input, int n, double share)
{
    const formula_node *node = &input->tree.nodes[n];
    bool is_wave = node->function && (node->function->shape == SHAPE_SINE || node->function->shape == SHAPE_COSINE);
    if (is_wave && shift(input, AT_END, node->arguments[0]) > fmax(1, 8 * share))
        return false;
    interval start = input->bounds[AT_START][n], middle = input->bounds[AT_MIDDLE][n],
             end = input->bounds[AT_END][n], sampled = start;
    widen(&sampled, middle);
    widen(&sampled, end);
    interval whole = input->bounds[OVER_STEP][n];
    double hidden = fmax(whole.high - sampled.high, sampled.low - whole.low), range = range_of(input, n);
    double bend =
        fmax(fabs(middle.low - (start.low + end.low) / 2), fabs(middle.high - (start.high + end.high) / 2));
    return range == 0 || !isfinite(width(start)) ||
           (hidden <= fmax(HIDDEN_SHARE, share) * range && bend <= share * range);
}

bool xfas_signal_is_resolved(input_signal *input, double from, double dt, double share)
{
    double start = from + 2 * xfas_signal_blur(from), end = from + dt - 2 * xfas_signal_blur(from + dt);
    if (end <= start)
        return true;
    bound_step(input, start, end);
    bound(input, AT_MIDDLE, from + dt / 2, from + dt / 2);
    for (int n = 0; n < input->tree.count; n++)
        if (is_watched(input, n) && !is_part_resolved(input, n, share))
            return false;
    return true;
}

/* Where no step will do, the formula is singular, and the error of the step has to decide. */
double xfas_signal_step(input_signal *input, double from, double dt, double share)
{
    for (int n = 0; n < MOST_HALVINGS; n++) {
        double shorter = ldexp(dt, -n);
        if (shorter < 100 * xfas_signal_blur(from))
            break;
        if (xfas_signal_is_resolved(input, from, shorter, share))
            return shorter;
    }
    return dt;
}

static bool time_matters(const input_signal *input)
{
    for (int n = 0; n < input->tree.count; n++)
        if (input->matters[n] && input->tree.nodes[n].kind == NODE_VARIABLE)
            return true;
    return false;
}

/* The bounds over the box miss a wave that travels, and points miss a small spot, so both are watched. */
static void bound_probe(input_signal *input, int which, int probe, double time)
{
    static const double strides[] = {0.8191725134, 0.6710436067, 0.5497004779}; /* which scatter points evenly */
    interval variables[VARIABLE_T + 1] = {[VARIABLE_T] = {time, time}};
    for (int axis = 0; axis < 3; axis++) {
        interval box = input->variables[axis];
        double place = box.low + fmod(0.5 + probe * strides[axis], 1) * width(box);
        variables[axis] = probe == 0 ? box : (interval){place, place};
    }
    xfas_bound_nodes(&input->tree, variables, input->bounds[which]);
}

static void note_movement(input_signal *input, double time)
{
    for (int probe = 0; probe < PROBES; probe++) {
        bound_probe(input, AT_END, probe, time);
        for (int n = 0; n < input->tree.count; n++) {
            double *moved = &input->bounds[MOVED][n].high;
            *moved = fmax(*moved, distance(input->bounds[AT_PROBES + probe][n], input->bounds[AT_END][n]));
        }
    }
}

/* Walks to the end in steps that follow the formula, and notes how far each part moves on the way. */
bool xfas_signal_is_calm(input_signal *input, double from)
{
    for (int probe = 0; probe < PROBES; probe++)
        bound_probe(input, AT_PROBES + probe, probe, from);
    for (int n = 0; n < input->tree.count; n++)
        input->bounds[MOVED][n] = (interval){0, 0};
    double time = from, dt = fmax(from, EARLIEST);
    for (int n = 0; n < MOST_PIECES && time < input->end; n++) {
        dt = fmin(2 * dt, input->end - time);
        double reach = fmin(dt, xfas_signal_next_jump(input, time, time + dt) - time);
        dt = xfas_signal_step(input, time, reach, HIDDEN_SHARE);
        for (int half = 1; half <= 2; half++)
            note_movement(input, fmin(input->end, time + half * dt / 2 + 2 * xfas_signal_blur(time + dt)));
        time += dt;
        bound(input, OVER_STEP, from, time + 2 * xfas_signal_blur(time));
        find_what_matters(input, MOVED, CALM_SHARE);
        if (time_matters(input))
            return false;
    }
    return time >= input->end;
}

/* Bounds can be infinite about a finite value, as for sin(t - 1) / (t - 1), so the samples must soar too. */
bool xfas_signal_has_pole(input_signal *input, double *time)
{
    *time = input->peak_time;
    bound(input, OVER_STEP, *time * (1 - 1e-9), *time * (1 + 1e-9));
    bound(input, AT_START, *time * (1 - 1e-6), *time * (1 - 1e-6));
    int whole = input->tree.count - 1;
    interval before = input->bounds[AT_START][whole];
    return !isfinite(width(input->bounds[OVER_STEP][whole])) && input->peak > 30 * fmax(-before.low, before.high);
}

bool xfas_signal_peak(input_signal *input, double *time, double *duration)
{
    bound(input, OVER_STEP, input->end, 10 * input->end);
    interval later = input->bounds[OVER_STEP][input->tree.count - 1];
    *time = input->peak_time;
    double reach = fmin(input->end, xfas_signal_next_jump(input, *time, *time + input->end) - *time);
    *duration = xfas_signal_step(input, *time, reach, HIDDEN_SHARE);
    return *duration > 0 && input->peak > 0 && fmax(-later.low, later.high) <= 2 * input->peak;
}
