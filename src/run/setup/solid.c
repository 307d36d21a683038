#include "run/setup/solid.h"

#include "run/summary.h"

#include <string.h>

const case_key xfas_solid_keys[] = {
    {"solid.shape", KEY_FIELD, ANY_SIGN, NULL, NULL,
     "a signed distance, negative inside the solid, or an STL file; second order"},
    {"solid.mask", KEY_FIELD, ANY_SIGN, NULL, NULL, "or a field that is not 0 in solid cells"},
    {"solid.scale", KEY_NUMBERS, POSITIVE, NULL, NULL,
     "multiplies the coordinates of an STL file: one factor, or three"},
    {"solid.rotate", KEY_NUMBERS, ANY_SIGN, NULL, NULL,
     "then turns it about its origin: degrees about x, y and z in turn, or about z alone"},
    {"solid.translate", KEY_NUMBERS, ANY_SIGN, NULL, NULL, "then moves it"},
    {0}};

const case_key xfas_scalar_solid_keys[] = {
    {"solid.boundary", KEY_TAGGED, ANY_SIGN, "neumann|dirichlet", NULL,
     "on its surface: neumann 0, which insulates and is the default, or dirichlet V"},
    {0}};

/* Of the lines of cells that meet a surface, at most this share may leave through holes. */
#define LEAKY_SHARE 0.1

static xfas_status open_surface(solid_setup *setup)
{
    session *run = setup->run;
    const char *key = "solid.boundary", *rest = xfas_case_after_choice(&run->settings, key);
    value_list list;
    field_source *value;
    XFAS_TRY(xfas_split_list(rest, false, &list, run->error));
    const char *fault = !setup->body     ? "there is no solid; give solid.shape or solid.mask"
                        : list.count > 1 ? "it takes one value; write a decimal comma as a point"
                                         : NULL;
    if (fault)
        return xfas_session_blame(run, key, XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "%s", fault));
    XFAS_TRY(xfas_session_source(run, key, list.count ? list.items[0] : "0", &value));
    value->drives = true;
    setup->value = xfas_case_choice(&run->settings, key) ? value : NULL;
    if (setup->value || (xfas_source_is_constant(value) && value->constant == 0))
        return XFAS_OK;
    return xfas_session_blame(
        run, key,
        XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "a solid is insulated, with neumann 0, or has dirichlet V"));
}

xfas_status xfas_solid_open(session *run, solid_setup *setup)
{
    setup->run = run;
    XFAS_TRY(xfas_case_choose_between(&run->settings, "solid.shape", "solid.mask"));
    const char *key = xfas_case_find(&run->settings, "solid.mask") ? "solid.mask" : "solid.shape";
    const char *text = xfas_case_text(&run->settings, key);
    if (text) {
        setup->kind = xfas_case_find(&run->settings, "solid.mask") ? XFAS_SOLID_MASK : XFAS_SOLID_SHAPE;
        XFAS_TRY(xfas_session_source(run, key, text, &setup->body));
    }
    if (xfas_case_find(&run->settings, "solid.boundary"))
        XFAS_TRY(open_surface(setup));
    return xfas_session_take_shape(run, setup->body, XFAS_CELLS);
}

static xfas_status read_placement(session *run, xfas_placement *placement)
{
    const case_file *settings = &run->settings;
    *placement = (xfas_placement){.scale = {1, 1, 1}};
    int factors = xfas_case_numbers(settings, "solid.scale", placement->scale),
        angles = xfas_case_numbers(settings, "solid.rotate", placement->degrees),
        shifts = xfas_case_numbers(settings, "solid.translate", placement->shift);
    XFAS_CHECK_INPUT(factors != 2 && angles != 2, run->error,
                     "solid.scale and solid.rotate each take one number or three");
    XFAS_CHECK_INPUT(shifts == 0 || shifts >= xfas_max(2, run->dimensions), run->error,
                     "solid.translate takes a number for each axis");
    for (int axis = 1; axis < 3 && factors == 1; axis++)
        placement->scale[axis] = placement->scale[0];
    if (angles == 1) {
        placement->degrees[2] = placement->degrees[0];
        placement->degrees[0] = 0;
    }
    return XFAS_OK;
}

static xfas_status sample_mesh(session *run, field_source *body)
{
    xfas_placement placement;
    double low[3], high[3], leaky_share;
    XFAS_CHECK_INPUT(run->dimensions > 1, run->error, "an STL file needs a 2D or 3D grid");
    XFAS_TRY(read_placement(run, &placement));
    xfas_mesh_place(&body->mesh, placement);
    xfas_mesh_bounds(&body->mesh, low, high);
    xfas_session_note(run, "%s: %zu facets, from %.6g %.6g %.6g to %.6g %.6g %.6g%s", body->path.text,
                      body->mesh.count, low[0], low[1], low[2], high[0], high[1], high[2],
                      run->dimensions == 2 ? ", of which the grid takes the section at z = 0" : "");
    XFAS_TRY(xfas_mesh_distance(&body->mesh, run->grid, &body->array, &leaky_share, run->error));
    XFAS_CHECK_INPUT(
        leaky_share <= LEAKY_SHARE, run->error,
        "%s is not closed, so it has no inside: %.0f%% of the lines of cells that meet it leave through a hole",
        body->path.text, 100 * leaky_share);
    if (leaky_share > 0)
        xfas_session_warn(
            run,
            "%s has holes, through which %.2g%% of the lines of cells that meet it leave; they are taken as closed",
            body->path.text, 100 * leaky_share);
    return XFAS_OK;
}

static xfas_status place_body(const solid_setup *setup)
{
    static const char *const keys[] = {"solid.scale", "solid.rotate", "solid.translate"};
    session *run = setup->run;
    if (setup->kind == XFAS_SOLID_SHAPE && setup->body->mesh.triangles)
        return xfas_session_blame(run, "solid.shape", sample_mesh(run, setup->body));
    for (int n = 0; n < XFAS_LENGTH(keys); n++)
        XFAS_CHECK_INPUT(!xfas_case_find(&run->settings, keys[n]), run->error,
                         "%s places an STL file, but solid.shape names none", keys[n]);
    return XFAS_OK;
}

static bool value_is_uniform(const field_source *value)
{
    return xfas_source_is_constant(value) || (value->formula && !xfas_formula_uses_space(value->formula));
}

xfas_status xfas_solid_describe(solid_setup *setup, xfas_solid *solid)
{
    session *run = setup->run;
    const field_source *body = setup->body, *value = setup->value;
    setup->solid = solid;
    XFAS_TRY(place_body(setup));
    if (!body)
        return XFAS_OK;
    if (xfas_source_uses_time(body))
        return xfas_session_blame(
            run, body->key, XFAS_FAIL(run->error, XFAS_ERROR_INPUT, "a solid stays put, so it cannot depend on t"));
    XFAS_TRY(xfas_session_blame(run, body->key, xfas_source_check_shape(body, run->grid, XFAS_CELLS, run->error)));
    XFAS_TRY(xfas_solid_set_kind(solid, setup->kind));
    if (!value)
        return XFAS_OK;
    XFAS_TRY(
        xfas_session_blame(run, value->key, xfas_source_check_shape(value, run->grid, XFAS_CELLS, run->error)));
    return value_is_uniform(value) ? xfas_solid_set_value(solid, 0) : xfas_solid_vary_value(solid);
}

static xfas_status load_shape(solid_setup *setup)
{
    session *run = setup->run;
    double least, greatest;
    uint64_t walls, gaps;
    XFAS_TRY(xfas_source_write(setup->body, setup->field, run->error));
    XFAS_TRY(xfas_field_range(setup->field, &least, &greatest));
    XFAS_CHECK_INPUT(
        least < 0 && greatest > 0, run->error,
        "it runs from %g to %g over the centres of the cells, but must be negative inside the solid and "
        "positive outside. %s",
        least, greatest,
        setup->body->mesh.triangles ? "Bring it into the box with solid.scale and solid.translate"
        : least == 0                ? "For a field of 0 and 1, use solid.mask"
                                    : "The surface lies outside the box, or the grid is too coarse to see it");
    XFAS_TRY(xfas_solid_count_thin(setup->solid, &walls, &gaps));
    if (walls > 0)
        xfas_session_warn(run,
                          "parts of the solid are under two cells thick, in %.0f cells; those under one cell thick "
                          "may leak or be missed. Refine the grid",
                          (double)walls);
    if (gaps > 0)
        xfas_session_warn(run,
                          "gaps in the solid are under two cells wide, in %.0f cells, and may pass far too little. "
                          "Refine the grid",
                          (double)gaps);
    return XFAS_OK;
}

static xfas_status load_body(solid_setup *setup)
{
    double least, greatest;
    XFAS_TRY(xfas_solid_field(setup->solid, &setup->field));
    if (setup->kind == XFAS_SOLID_SHAPE)
        return load_shape(setup);
    XFAS_TRY(xfas_source_write(setup->body, setup->field, setup->run->error));
    XFAS_TRY(xfas_field_range(setup->field, &least, &greatest));
    if (least == 0 && greatest == 0)
        xfas_session_warn(setup->run, "solid.mask is 0 in every cell, so there is no solid");
    return XFAS_OK;
}

xfas_status xfas_solid_load(solid_setup *setup)
{
    if (!setup->body)
        return XFAS_OK;
    XFAS_TRY(xfas_session_blame(setup->run, setup->body->key, load_body(setup)));
    return xfas_solid_sample_value(setup, 0);
}

static xfas_status write_value(solid_setup *setup)
{
    field_source *source = setup->value;
    if (value_is_uniform(source)) {
        double value = source->formula ? xfas_formula_value(source->formula, (double[]){0, 0, 0}, source->time)
                                       : source->constant;
        xfas_source_note_values(source, &value, 1);
        return xfas_solid_set_value(setup->solid, value);
    }
    xfas_field *field;
    XFAS_TRY(xfas_solid_value_field(setup->solid, &field));
    return xfas_source_write(source, field, setup->run->error);
}

xfas_status xfas_solid_sample_value(solid_setup *setup, double time)
{
    field_source *source = setup->value;
    if (!source || (setup->has_value && (!xfas_source_uses_time(source) || source->time == time)))
        return XFAS_OK;
    source->time = time;
    xfas_status status = xfas_session_blame(setup->run, source->key, write_value(setup));
    setup->has_value = status == XFAS_OK;
    return status;
}

void xfas_solid_present(const solid_setup *setup, xfas_view *view)
{
    view->mask = setup->field;
    view->masks_negative = setup->kind == XFAS_SOLID_SHAPE;
}

void xfas_solid_present_in_all(const solid_setup *setup, scene *shown)
{
    for (xfas_view *view = shown->views; view < shown->views + shown->view_count; view++) {
        view->is_pictured = strcmp(view->name, "solid") != 0;
        if (view->is_pictured)
            xfas_solid_present(setup, view);
    }
}

typedef struct {
    const solid_setup *setup;
    field_source *exact;
} comparison;

static xfas_status sample_outside(xfas_block *block, void *context)
{
    const comparison *job = context;
    const solid_setup *setup = job->setup;
    if (setup->body)
        XFAS_TRY(xfas_source_sample(block, setup->body));
    for (size_t n = 0; n < block->entries && setup->body; n++)
        block->left_out[n] = setup->kind == XFAS_SOLID_MASK ? block->values[n] != 0 : block->values[n] <= 0;
    return xfas_source_sample(block, job->exact);
}

xfas_status xfas_solid_add_error(solid_setup *setup, json_t *summary, const xfas_field *field, field_source *exact,
                                 bool centred)
{
    return xfas_summary_add_error(setup->run, summary, field, sample_outside, &(comparison){setup, exact}, centred);
}

typedef struct {
    const solid_setup *setup;
    field_source *const *velocity;
    double sums[2]; /* of the speed through the surface, and of the whole speed */
} surface_speeds;

/* At the cells beside the surface whose neighbours the block has. */
static xfas_status add_surface_speeds(xfas_block *block, void *context)
{
    surface_speeds *job = context;
    int dimensions = job->setup->run->dimensions;
    const int64_t strides[3] = {1, block->count[0], (int64_t)block->count[0] * block->count[1]};
    XFAS_TRY(xfas_field_read_block(job->setup->field, block->first, block->count, block->values));
    const double *distance = block->values - 1;
    XFAS_FOR_BOX (block, i, j, k) {
        const int cell[3] = {i, j, k};
        double position[3] = {0}, through = 0, speed = 0, slope = 0;
        bool is_inner = true, is_beside = false;
        distance++;
        for (int axis = 0; axis < dimensions && axis < 3 && is_inner; axis++) {
            is_inner = cell[axis] > block->first[axis] && cell[axis] < block->first[axis] + block->count[axis] - 1;
            is_beside |= is_inner && (distance[strides[axis]] > 0) != (distance[-strides[axis]] > 0);
            position[axis] = xfas_grid_position(block->grid, XFAS_CELLS, axis, cell[axis]);
        }
        for (int axis = 0; axis < dimensions && axis < 3 && is_inner && is_beside; axis++) {
            const field_source *source = job->velocity[axis];
            double value = source->formula ? xfas_formula_value(source->formula, position, 0) : source->constant;
            double rise =
                (distance[strides[axis]] - distance[-strides[axis]]) / xfas_grid_spacing(block->grid, axis);
            through += value * rise;
            speed = hypot(speed, value);
            slope = hypot(slope, rise);
        }
        job->sums[0] += slope > 0 ? fabs(through) / slope : 0;
        job->sums[1] += speed;
    }
    return XFAS_OK;
}

xfas_status xfas_solid_doubt_velocity(const solid_setup *setup, field_source *const *velocity)
{
    surface_speeds job = {setup, velocity, {0, 0}};
    for (int axis = 0; axis < setup->run->dimensions; axis++)
        if (setup->kind != XFAS_SOLID_SHAPE || !velocity[axis] || velocity[axis]->array.data ||
            velocity[axis]->function.evaluate)
            return XFAS_OK;
    XFAS_TRY(xfas_visit_blocks(setup->field, add_surface_speeds, &job, setup->run->error));
    XFAS_TRY(xfas_ranks_sum(setup->run->device, job.sums, XFAS_LENGTH(job.sums)));
    if (job.sums[0] > 0.15 * job.sums[1])
        xfas_session_warn(setup->run, "solid.velocity points through the surface. The shape stays put, so fluid is "
                                      "blown out and sucked in there");
    return XFAS_OK;
}
