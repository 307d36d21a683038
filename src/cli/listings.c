/* The commands that only tell: cases, keys and devices. */
#include "base/sizes.h"
#include "base/text.h"
#include "cli/command.h"

#include <string.h>
#include <xfas/run.h>

/* A case's first line is a comment that describes it. */
static void list_cases(command_line *command)
{
    json_t *cases = json_array();
    const char *name;
    for (int n = 0; (name = xfas_shipped_case_name(n)); n++) {
        const char *description = xfas_shipped_case_text(n) + 2;
        int length = (int)strcspn(description, "\n");
        say(command, "%-20s %.*s\n", name, length, description);
        json_array_append_new(cases, json_pack("{ss ss#}", "name", name, "description", description, length));
    }
    command->result = json_pack("{so}", "cases", cases);
}

xfas_status command_cases(command_line *command)
{
    XFAS_CHECK_INPUT(command->word_count <= 1, &command->error, "'xfas cases' takes at most one name");
    if (command->word_count == 0) {
        list_cases(command);
        return XFAS_OK;
    }
    int index = 0;
    while (xfas_shipped_case_name(index) && strcmp(xfas_shipped_case_name(index), command->words[0]) != 0)
        index++;
    const char *text = xfas_shipped_case_text(index);
    XFAS_CHECK_INPUT(text, &command->error, "no shipped case is called '%s'; 'xfas cases' lists them",
                     command->words[0]);
    say(command, "%s", text);
    command->result = json_pack("{ss ss}", "name", command->words[0], "text", text);
    return XFAS_OK;
}

static json_t *describe_keys(const command_line *command, int model)
{
    json_t *keys = json_array();
    say(command, "model = %s\n", xfas_case_model_name(model));
    const char *name;
    for (int n = 0; (name = xfas_case_key_text(model, n, XFAS_KEY_NAME)); n++) {
        const char *help = xfas_case_key_text(model, n, XFAS_KEY_HELP);
        const char *choices = xfas_case_key_text(model, n, XFAS_KEY_CHOICES);
        const char *fallback = xfas_case_key_text(model, n, XFAS_KEY_DEFAULT);
        say(command, "  %-24s %s", name, help);
        if (choices)
            say(command, " (%s)", choices);
        say(command, "%s%s\n", fallback ? "; default " : "", fallback ? fallback : "");
        json_array_append_new(
            keys, json_pack("{ss ss ss? ss?}", "key", name, "help", help, "choices", choices, "default", fallback));
    }
    return keys;
}

xfas_status command_keys(command_line *command)
{
    xfas_error *error = &command->error;
    XFAS_CHECK_INPUT(command->word_count <= 1, error, "'xfas keys' takes at most one model");
    command->result = json_object();
    const char *name;
    for (int n = 0; (name = xfas_case_model_name(n)); n++)
        if (command->word_count == 0 || xfas_same_word(command->words[0], name))
            json_object_set_new(command->result, name, describe_keys(command, n));
    if (json_object_size(command->result) > 0)
        return XFAS_OK;
    xfas_error_set(error, "there is no model '%.100s'; choose from", command->words[0]);
    for (int n = 0; (name = xfas_case_model_name(n)); n++)
        xfas_error_set(error, "%s%s %s", error->message, n ? "," : "", name);
    return XFAS_ERROR_INPUT;
}

static json_t *describe_device(const command_line *command, int index, const xfas_device_info *info)
{
    static const char *const text_names[] = {"name", "type", "vendor", "platform", "driver"};
    static const char *const number_names[] = {"memory", "largest_buffer", "local_memory", "compute_units",
                                               "work_group_limit"};
    const char *texts[XFAS_LENGTH(text_names)];
    uint64_t numbers[XFAS_LENGTH(number_names)];
    bool has_double = xfas_device_info_number(info, XFAS_INFO_HAS_DOUBLE);
    json_t *device = json_pack("{si sb}", "index", index, "double", has_double);
    for (int i = 0; i < XFAS_LENGTH(text_names); i++) {
        texts[i] = xfas_device_info_text(info, (xfas_info_text)i);
        json_object_set_new(device, text_names[i], xfas_json_text(texts[i]));
    }
    for (int i = 0; i < XFAS_LENGTH(number_names); i++) {
        numbers[i] = xfas_device_info_number(info, (xfas_info_number)i);
        json_object_set_new(device, number_names[i], json_integer((json_int_t)numbers[i]));
    }
    say(command, "%d  %s\n   %s; %s, driver %s\n   precision: %s\n", index, texts[XFAS_INFO_NAME],
        texts[XFAS_INFO_TYPE], texts[XFAS_INFO_PLATFORM], texts[XFAS_INFO_DRIVER],
        has_double ? "double and single" : "single only");
    say(command, "   memory: %s, %s per buffer, %s local; %d compute units; work-groups up to %d\n",
        xfas_label_bytes((double)numbers[XFAS_INFO_MEMORY]).text,
        xfas_label_bytes((double)numbers[XFAS_INFO_LARGEST_BUFFER]).text,
        xfas_label_bytes((double)numbers[XFAS_INFO_LOCAL_MEMORY]).text, (int)numbers[XFAS_INFO_COMPUTE_UNITS],
        (int)numbers[XFAS_INFO_WORK_GROUP_LIMIT]);
    return device;
}

xfas_status command_devices(command_line *command)
{
    XFAS_CHECK_INPUT(command->word_count == 0, &command->error, "'xfas devices' takes no arguments");
    xfas_device_list *list;
    XFAS_CHECK_ALLOCATED(xfas_device_list_create(&list) == XFAS_OK, &command->error);
    json_t *devices = json_array();
    for (int i = 0; i < xfas_device_list_count(list); i++)
        json_array_append_new(devices, describe_device(command, i, xfas_device_list_get(list, i)));
    if (xfas_device_list_count(list) == 0) {
        xfas_device *none;
        if (xfas_device_open("0", XFAS_SINGLE, &none) != XFAS_OK) /* which says why */
            warn("%s", xfas_device_message(none));
        xfas_device_destroy(none);
    }
    say(command, "reference\n   plain C on one core; needs no driver\n");
    command->result = json_pack("{so}", "devices", devices);
    xfas_device_list_destroy(list);
    return XFAS_OK;
}
