/* Reaching the caller. Its callbacks run in its own locale. */
#include "run/session.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

static void send_message(const session *run, xfas_message_kind kind, const char *format, va_list arguments)
{
    const run_request *request = run->request;
    if (!request->message || run->is_quiet || !xfas_session_is_first_rank(run))
        return;
    xfas_text text = {0};
    xfas_text_print_list(&text, format, arguments);
    locale_t plain = uselocale(request->callers_locale);
    request->message(request->message_context, kind, text.data ? text.data : "out of host memory");
    uselocale(plain);
    free(text.data);
}

void xfas_session_warn(const session *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    send_message(run, XFAS_MESSAGE_WARNING, format, arguments);
    va_end(arguments);
}

void xfas_session_note(const session *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    send_message(run, XFAS_MESSAGE_NOTE, format, arguments);
    va_end(arguments);
}

void xfas_session_say(const session *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    send_message(run, XFAS_MESSAGE_RESULT, format, arguments);
    va_end(arguments);
}

void xfas_session_show_progress(const session *run, double fraction, const char *format, ...)
{
    const run_request *request = run->request;
    if (!request->progress || !xfas_session_is_first_rank(run))
        return;
    char state[80];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(state, sizeof state, format, arguments);
    va_end(arguments);
    locale_t plain = uselocale(request->callers_locale);
    request->progress(request->progress_context, fmin(fmax(fraction, 0), 1), state);
    uselocale(plain);
}

bool xfas_session_wants_stop(const session *run)
{
    const run_request *request = run->request;
    if (!request->stop)
        return false;
    locale_t plain = uselocale(request->callers_locale);
    bool wanted = request->stop(request->stop_context);
    uselocale(plain);
    return wanted;
}
