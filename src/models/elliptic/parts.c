/* The fields of an elliptic problem: allocating them, and checking their values. */
#include "base/sizes.h"
#include "models/elliptic/elliptic.h"
#include "reference/reference.h"

const char *xfas_elliptic_part_name(int part)
{
    static const char *const names[] = {"the guess",  "the source", "a",          "b",           "c",
                                        "b across x", "b across y", "b across z", "the capacity"};
    return names[part];
}

static bool is_b(int part)
{
    return part == XFAS_B || (part >= XFAS_B_X && part <= XFAS_B_Z);
}

static xfas_field describe_part(const xfas_elliptic *problem, const xfas_grid *grid, int part)
{
    return xfas_field_describe(xfas_scalar_backend_for(grid->device)->field_ops, grid,
                               is_b(part) ? XFAS_CELLS : problem->boundary.centring, 0);
}

xfas_status xfas_elliptic_count_parts(const xfas_elliptic *problem, const xfas_grid *grid)
{
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++) {
        xfas_field field = describe_part(problem, grid, part);
        if (problem->parts[part].varies || problem->parts[part].field.ops)
            XFAS_TRY(xfas_field_allocate(&field));
    }
    return xfas_solid_count_bytes(&problem->solid, grid);
}

xfas_status xfas_elliptic_part_field(xfas_elliptic *problem, int part, xfas_field **field)
{
    xfas_elliptic_term *term = &problem->parts[part];
    *field = NULL;
    XFAS_TRY(xfas_elliptic_vary_part(problem, part));
    if (!term->field.ops) {
        uint64_t bytes;
        XFAS_TRY(xfas_elliptic_check_fit(problem, &bytes));
        term->field = describe_part(problem, &problem->boundary.grid, part);
        XFAS_TRY(xfas_field_allocate(&term->field));
        problem->held_bytes += term->field.buffer.bytes;
        if (term->constant != 0)
            XFAS_TRY(xfas_field_fill(&term->field, term->constant));
    }
    *field = &term->field;
    return XFAS_OK;
}

static bool is_allowed(int part, double value)
{
    return isfinite(value) && (is_b(part) ? value >= 0 : part != XFAS_CAPACITY_PART || value > 0);
}

/* Names the first entry of a coefficient that is not allowed. */
static xfas_status refuse_entry(const xfas_field *field, int part)
{
    const char *name = xfas_elliptic_part_name(part), *rule = is_b(part)                   ? "positive or 0"
                                                              : part == XFAS_CAPACITY_PART ? "positive"
                                                                                           : "finite";
    xfas_box box = xfas_field_own(field);
    double values[4096];
    XFAS_FOR_ROWS (box, j, k)
        for (int start = 0; start < box.end[0]; start += XFAS_LENGTH(values)) {
            int first[3] = {start, j, k}, count[3] = {xfas_min(XFAS_LENGTH(values), box.end[0] - start), 1, 1};
            XFAS_TRY(xfas_field_read_block(field, first, count, values));
            for (int i = 0; i < count[0]; i++, first[0]++)
                XFAS_CHECK_INPUT(is_allowed(part, values[i]), &field->grid.device->error,
                                 "%s must be %s, but is %g at index %s%s", name, rule, values[i],
                                 xfas_label_index(field->grid.dimensions, first).text,
                                 values[i] < 0 && is_b(part) ? ": negative b is not elliptic" : "");
        }
    XFAS_TRY(xfas_ranks_sum(field->grid.device, &(double){0}, 1)); /* which fails if another rank has found one */
    return XFAS_FAIL(&field->grid.device->error, XFAS_ERROR_INPUT, "%s is too large for this precision", name);
}

static xfas_status inspect_part(xfas_elliptic *problem, int part)
{
    xfas_elliptic_term *term = &problem->parts[part];
    xfas_field *field;
    XFAS_TRY(xfas_elliptic_part_field(problem, part, &field));
    if (part < XFAS_A)
        return XFAS_OK;
    XFAS_TRY(xfas_field_agree_on_revision(field));
    if (term->inspected == field->revision + 1)
        return XFAS_OK;
    XFAS_TRY(xfas_field_range(field, &term->least, &term->greatest));
    if (!is_allowed(part, term->least) || !is_allowed(part, term->greatest))
        return refuse_entry(field, part);
    term->inspected = field->revision + 1;
    return XFAS_OK;
}

xfas_status xfas_elliptic_inspect(xfas_elliptic *problem)
{
    for (int part = 0; part < XFAS_ELLIPTIC_PARTS; part++)
        if (problem->parts[part].varies)
            XFAS_TRY(inspect_part(problem, part));
    bool conducts = false;
    for (int axis = 0; axis < problem->boundary.grid.dimensions; axis++)
        conducts |= xfas_term_greatest(xfas_elliptic_b_across(problem, axis)) > 0;
    XFAS_CHECK_INPUT(conducts, &problem->boundary.grid.device->error,
                     "b must be positive somewhere, but is 0 everywhere, so nothing conducts");
    return xfas_solid_inspect(&problem->solid);
}
