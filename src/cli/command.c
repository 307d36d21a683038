/* What the commands share. */
#include "cli/command.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool silent;

void fall_silent(void)
{
    silent = true;
}

void say(const command_line *command, const char *format, ...)
{
    if (command->json || silent)
        return;
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    fflush(stdout);
}

static void print_line(const char *lead, const char *format, va_list arguments)
{
    if (silent)
        return;
    fputs(lead, stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line("", format, arguments);
    va_end(arguments);
}

void warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line("xfas: warning: ", format, arguments);
    va_end(arguments);
}

xfas_status explained(command_line *command, const xfas_device *device, xfas_status status)
{
    if (status != XFAS_OK && !*command->error.message)
        xfas_error_set(&command->error, "%s", xfas_device_message(device));
    return status;
}

xfas_precision command_precision(const command_line *command)
{
    return command->precision && xfas_same_word(command->precision, "single") ? XFAS_SINGLE : XFAS_DOUBLE;
}

bool device_is_reference(const xfas_device *device)
{
    return strcmp(xfas_device_info_text(xfas_device_about(device), XFAS_INFO_TYPE), "reference") == 0;
}
