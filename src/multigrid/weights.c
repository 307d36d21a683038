#include "multigrid/weights.h"

#include "base/sizes.h"

#include <math.h>
#include <stdlib.h>

static xfas_weights blank(const xfas_axis *axis, int rows)
{
    int length = xfas_weights_length(axis);
    return (xfas_weights){.values = calloc((size_t)rows * (size_t)length, sizeof(double)), .length = length};
}

static double *slot(xfas_weights *weights, int row, int i)
{
    return &weights->values[(ptrdiff_t)row * weights->length + i];
}

xfas_weights xfas_stencil_weights(const xfas_axis *axis, bool lagged_walls)
{
    xfas_weights weights = blank(axis, XFAS_STENCIL_ROWS);
    double area = axis->finest_spacing * axis->finest_spacing;
    for (int i = axis->first; i < axis->end && weights.values; i++) {
        double width = xfas_axis_width(axis, i);
        *slot(&weights, XFAS_VOLUME, i) = width;
        for (int high = 0; high < 2; high++) {
            bool at_wall = i == (high ? axis->end - 1 : axis->first);
            xfas_closure link = {fabs(xfas_axis_position(axis, i + 2 * high - 1) - xfas_axis_position(axis, i)), 1,
                                 0};
            if (at_wall)
                link = xfas_axis_closure(axis, high);
            double weight = axis->periodic && axis->cells == 1 ? 0 : 1 / (link.reach * width * area);
            bool lagged = lagged_walls && at_wall && !axis->on_faces && axis->walls[high].b == 0 && axis->cells > 1;
            *slot(&weights, XFAS_LOW_WEIGHT + high, i) = weight;
            *slot(&weights, XFAS_LOW_SELF + high, i) = link.self;
            *slot(&weights, XFAS_OWN_WEIGHT, i) += weight * link.self;
            *slot(&weights, XFAS_DIAGONAL, i) += weight * link.self / (lagged ? 2 : 1);
        }
    }
    return weights;
}

static void add_tap(xfas_weights *weights, int tap, int i, double weight)
{
    if (weight == 0)
        return;
    *slot(weights, tap + XFAS_REACH, i) += weight;
    weights->first_tap = xfas_min(weights->first_tap, tap);
    weights->last_tap = xfas_max(weights->last_tap, tap);
}

/* The two coarse entries that a correction to fine entry i comes from. */
typedef struct {
    int index[2];
    double weight[2];
} parents;

static parents find_parents(const xfas_axis *fine, const xfas_axis *coarse, int i, bool linear)
{
    int near = xfas_min(i / 2, coarse->cells - 1);
    if (!coarse->on_faces && (!linear || fine->on_faces))
        return (parents){{near, near}, {1, 0}};
    int far = coarse->on_faces || i > 2 * near ? near + 1 : near - 1;
    double start = xfas_axis_position(coarse, near);
    double share = (xfas_axis_position(fine, i) - start) / (xfas_axis_position(coarse, far) - start);
    if (!coarse->on_faces && !coarse->periodic && (far < 0 || far >= coarse->cells)) {
        double on_wall = 1 - xfas_axis_closure(coarse, far > near).self; /* per unit of the nearest correction */
        return (parents){{near, near}, {1 - share, share * on_wall}};
    }
    return (parents){{near, far}, {1 - share, share}};
}

static bool is_unknown(const xfas_axis *axis, int i)
{
    return i >= axis->first && i < axis->end;
}

static void add_interpolation(xfas_weights *weights, const xfas_axis *fine, const xfas_axis *coarse, bool linear)
{
    for (int i = fine->first; i < fine->end; i++) {
        parents from = find_parents(fine, coarse, i, linear);
        for (int n = 0; n < 2; n++)
            if (coarse->periodic || is_unknown(coarse, from.index[n]))
                add_tap(weights, from.index[n] - i / 2, i, from.weight[n]);
    }
}

/* The adjoint of interpolation under the volume weights. No residual is taken across a periodic seam. */
static void add_restriction(xfas_weights *weights, const xfas_axis *fine, const xfas_axis *coarse, bool linear)
{
    for (int i = fine->first; i < fine->end; i++) {
        parents to = find_parents(fine, coarse, i, linear);
        for (int n = 0; n < 2; n++) {
            int parent = coarse->periodic && !is_unknown(coarse, to.index[n]) ? to.index[0] : to.index[n];
            if (is_unknown(coarse, parent))
                add_tap(weights, i - 2 * parent, parent,
                        to.weight[n] * xfas_axis_width(fine, i) / xfas_axis_width(coarse, parent));
        }
    }
}

/* Between cells, a coarse link takes the fine one on the same face. Between faces it takes the mean of the fine
 * ones in its cell. Both match the Galerkin operator, so that a jump in b cannot make the correction overshoot. */
static void add_links(xfas_weights *weights, const xfas_axis *fine, const xfas_axis *coarse)
{
    for (int link = coarse->first; link <= coarse->end; link++) {
        if (!coarse->on_faces || link == 0 || link > coarse->cells) {
            add_tap(weights, link == coarse->end ? fine->end - 2 * link : 0, link, 1);
            continue;
        }
        double length = xfas_axis_position(coarse, link) - xfas_axis_position(coarse, link - 1);
        for (int i = 2 * link - 1; i <= (link == coarse->cells ? fine->cells : 2 * link); i++)
            add_tap(weights, i - 2 * link, link,
                    (xfas_axis_position(fine, i) - xfas_axis_position(fine, i - 1)) / length);
    }
}

/* Lagrange interpolation through the four nearest coarse entries, or as many as there are. */
static void add_cubic(xfas_weights *weights, const xfas_axis *fine, const xfas_axis *coarse)
{
    int lowest = coarse->periodic ? -1 : 0, highest = coarse->cells - !(coarse->periodic || coarse->on_faces);
    for (int i = fine->first; i < fine->end; i++) {
        int first = xfas_min(i / 2 - (i % 2 || coarse->on_faces ? 1 : 2), highest - 3);
        first = xfas_max(first, xfas_max(lowest, i / 2 - XFAS_REACH));
        int last = xfas_min(first + 3, xfas_min(highest, i / 2 + XFAS_REACH));
        for (int node = first; node <= last; node++) {
            double weight = 1;
            for (int other = first; other <= last; other++)
                if (other != node)
                    weight *= (xfas_axis_position(fine, i) - xfas_axis_position(coarse, other)) /
                              (xfas_axis_position(coarse, node) - xfas_axis_position(coarse, other));
            add_tap(weights, node - i / 2, i, weight);
        }
    }
}

xfas_weights xfas_transfer_weights(const xfas_axis *fine, const xfas_axis *coarse, xfas_transfer_kind kind,
                                   xfas_transfer_style style)
{
    xfas_weights weights = blank(kind < XFAS_INTERPOLATE_CORRECTION ? coarse : fine, XFAS_TAPS);
    weights.shift = coarse->stride > fine->stride;
    if (!weights.values)
        return weights;
    if (!weights.shift) {
        for (int i = fine->first; i < fine->end + (kind == XFAS_RESTRICT_LINK); i++)
            add_tap(&weights, 0, i, 1);
    } else if (kind == XFAS_RESTRICT_LINK) {
        add_links(&weights, fine, coarse);
    } else if (kind == XFAS_INTERPOLATE_GUESS) {
        add_cubic(&weights, fine, coarse);
    } else if (kind == XFAS_INTERPOLATE_CORRECTION) {
        add_interpolation(&weights, fine, coarse, style.linear_correction);
    } else {
        add_restriction(&weights, fine, coarse, kind == XFAS_RESTRICT_RESIDUAL && style.wide_residual);
    }
    return weights;
}
