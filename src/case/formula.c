#include "case/formula.h"

#include "io/decode.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUOTABLE_LENGTH = 900
};

struct formula {
    muParserHandle_t parser;
    double variables[4]; /* x, y, z, t */
    bool uses[4];
    char text[FORMULA_MAX_LENGTH + 1];
};

static bool is_fortran_exponent(const char *text, const char *at)
{
    return tolower((unsigned char)*at) == 'd' && at > text && strchr("0123456789.", at[-1]) &&
           isdigit((unsigned char)at[1 + (at[1] == '+' || at[1] == '-')]);
}

/* Lowers the case, rewrites ** and 1d-3, and refuses what muparser would take for an assignment or a list. */
static xfas_status normalise(const char *text, char *plain, xfas_error *error)
{
    XFAS_CHECK_INPUT(strlen(text) <= FORMULA_MAX_LENGTH, error, "a formula may have up to %d characters",
                     FORMULA_MAX_LENGTH);
    int depth = 0;
    for (const char *at = text; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        XFAS_CHECK_INPUT(depth <= FORMULA_MAX_DEPTH, error, "a formula may nest up to %d brackets",
                         FORMULA_MAX_DEPTH);
        XFAS_CHECK_INPUT(*at != ',' || depth > 0, error,
                         "'%.200s' has a comma where one value is expected; write a decimal comma as a point",
                         text);
        XFAS_CHECK_INPUT(*at != '=' || at[1] == '=' || (at > text && strchr("<>=!", at[-1])), error,
                         "'%.200s' has a lone =; compare with ==", text);
        XFAS_CHECK_INPUT(*at != '"' && (isprint((unsigned char)*at) || *at == '\t'), error,
                         "'%.200s' has a character that formulas do not use, at position %d", text,
                         (int)(at - text) + 1);
        if (at[0] == '*' && at[1] == '*')
            *plain++ = '^', at++;
        else if (*at != ' ' || at[strspn(at, " ")] != '(') /* muparser wants no space after a function's name */
            *plain++ = (char)(is_fortran_exponent(text, at) ? 'e' : tolower((unsigned char)*at));
    }
    *plain = '\0';
    return XFAS_OK;
}

/* The latest comparison within a pair of brackets, if nothing that binds more loosely has come since. */
typedef struct {
    char direction; /* '<', '>', '=' for a test of equality, or 0 */
    size_t middle;  /* where its right side starts */
} comparison;

/* As in x > 0.5 == 0, which tests the truth of a comparison. */
static bool tests_truth(const char *sign)
{
    const char *right = sign + 2 + strspn(sign + 2, " ");
    return (*right == '0' || *right == '1') && strchr(",?:&|)", right[1 + strspn(right + 1, " ")]);
}

/* a < b < c becomes a < b && b < c, where muparser would compare the 0 or 1 of a < b with c. */
static xfas_status unchain(char *text, const char *original, xfas_error *error)
{
    comparison open[FORMULA_MAX_DEPTH + 1] = {{0}};
    for (size_t at = 0, depth = 0; text[at]; at++) {
        if (text[at] == '(' && depth < FORMULA_MAX_DEPTH)
            open[++depth].direction = 0;
        else if (text[at] == ')' && depth > 0)
            depth--;
        else if (strchr(",?:&|", text[at]))
            open[depth].direction = 0;
        if (!strchr("<>=!", text[at]))
            continue;
        char direction = (char)(text[at] == '!' ? '=' : text[at]);
        if (open[depth].direction &&
            !(direction == '=' && open[depth].direction != '=' && tests_truth(text + at))) {
            size_t length = at - open[depth].middle;
            XFAS_CHECK_INPUT(
                direction == open[depth].direction && direction != '=', error,
                "'%.200s' chains comparisons that do not all point one way; join them with &&, or use brackets",
                original);
            XFAS_CHECK_INPUT(strlen(text) + length + 2 <= FORMULA_MAX_LENGTH, error,
                             "a formula may have up to %d characters", FORMULA_MAX_LENGTH);
            memmove(text + at + 2, text + open[depth].middle, strlen(text + open[depth].middle) + 1);
            text[at] = text[at + 1] = '&';
            at += length + 2;
        }
        at += text[at + 1] == '=';
        open[depth] = (comparison){direction, at + 1};
    }
    return XFAS_OK;
}

/* muparser's message quotes the formula, and overruns its own buffer of 2048 bytes if that is long. */
static xfas_status refuse(const formula *parsed, const char *text, xfas_error *error)
{
    char place[64];
    snprintf(place, sizeof place, "there is a mistake near position %d", mupGetErrorPos(parsed->parser));
    return XFAS_FAIL(error, XFAS_ERROR_INPUT, "'%.200s' is not a valid formula in x, y, z, t and pi: %.200s", text,
                     strlen(parsed->text) < QUOTABLE_LENGTH ? mupGetErrorMsg(parsed->parser) : place);
}

static xfas_status parse(formula *parsed, const char *text, xfas_error *error)
{
    static const char *const names[] = {"x", "y", "z", "t"};
    XFAS_TRY(normalise(text, parsed->text, error));
    XFAS_TRY(unchain(parsed->text, text, error));
    muParserHandle_t parser = parsed->parser = mupCreate(muBASETYPE_FLOAT);
    XFAS_CHECK_ALLOCATED(parser, error);
    for (int i = 0; i < 4; i++)
        mupDefineVar(parser, names[i], &parsed->variables[i]);
    mupDefineConst(parser, "pi", M_PI);
    mupDefineFun1(parser, "floor", floor, 1);
    mupDefineFun1(parser, "ceil", ceil, 1);
    mupDefineFun1(parser, "erf", erf, 1);
    mupDefineFun2(parser, "mod", fmod, 1);
    mupSetExpr(parser, parsed->text);
    mupEval(parser);
    if (mupError(parser))
        return refuse(parsed, text, error);
    for (int i = 0, count = mupGetExprVarNum(parser); i < count; i++) {
        const char *name;
        double *variable;
        mupGetExprVar(parser, (unsigned)i, &name, &variable);
        parsed->uses[variable - parsed->variables] = true;
    }
    return XFAS_OK;
}

xfas_status xfas_formula_create(const char *text, formula **created, xfas_error *error)
{
    *created = calloc(1, sizeof **created);
    XFAS_CHECK_ALLOCATED(*created, error);
    xfas_status status = parse(*created, text, error);
    if (status != XFAS_OK) {
        xfas_formula_destroy(*created);
        *created = NULL;
    }
    return status;
}

void xfas_formula_destroy(formula *parsed)
{
    if (parsed && parsed->parser)
        mupRelease(parsed->parser);
    free(parsed);
}

const char *xfas_formula_text(const formula *parsed)
{
    return parsed->text;
}

bool xfas_formula_uses_space(const formula *parsed)
{
    return parsed->uses[0] || parsed->uses[1] || parsed->uses[2];
}

bool xfas_formula_uses(const formula *parsed, char variable)
{
    return parsed->uses[variable == 't' ? 3 : variable - 'x'];
}

bool xfas_formula_uses_time(const formula *parsed)
{
    return parsed->uses[3];
}

double xfas_formula_value(formula *parsed, const double *position, double time)
{
    memcpy(parsed->variables, position, 3 * sizeof *position);
    parsed->variables[3] = time;
    return mupEval(parsed->parser);
}

xfas_status xfas_formula_constant(const char *text, double *value, xfas_error *error)
{
    if (!xfas_parse_number(text, value)) {
        formula *parsed;
        XFAS_TRY(xfas_formula_create(text, &parsed, error));
        bool constant = !xfas_formula_uses_space(parsed) && !xfas_formula_uses_time(parsed);
        *value = mupEval(parsed->parser);
        xfas_formula_destroy(parsed);
        XFAS_CHECK_INPUT(constant, error, "'%.200s' must be a number here, and cannot depend on x, y, z or t",
                         text);
    }
    XFAS_CHECK_INPUT(isfinite(*value), error, "'%.200s' is not a finite number", text);
    return XFAS_OK;
}
