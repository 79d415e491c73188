#include "cli/args.h"

#include "core/memory.h"
#include "core/spelling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const cx_option cx_common_options[] = {
    {"quiet", NULL, "print no progress or notes"},
    {"help", NULL, "print this help"},
    {0},
};

static cx_status find_option(const cx_command *command, const char *word, const cx_option **out,
                             cx_error *err)
{
    const char *typed = strcmp(word, "-h") == 0   ? "help"
                        : strcmp(word, "-o") == 0 ? "output"
                                                  : word + strspn(word, "-");
    char name[64] = "";
    strncat(name, typed, CX_MIN(strcspn(typed, "="), sizeof name - 1));
    cx_spelling spelling = {.word = name};
    const cx_option *lists[] = {command->options, cx_common_options};
    for (size_t k = 0; k < CX_COUNT(lists); k++) {
        for (const cx_option *option = lists[k]; option && option->name; option++) {
            *out = option;
            if (strcmp(option->name, name) == 0 && typed != word + 1)
                return CX_OK;
            cx_spelling_offer(&spelling, option->name);
        }
    }
    if (spelling.best)
        return cx_fail(err, CX_BAD_INPUT, "unknown option %s; did you mean --%s?", word,
                       spelling.best);
    return cx_fail(err, CX_BAD_INPUT, "unknown option %s; see coalex %s --help", word,
                   command->name);
}

static cx_status check_operands(const cx_command *command, const cx_args *args, cx_error *err)
{
    if (args->operand_count < command->min_operands)
        return cx_fail(err, CX_BAD_INPUT, "%s needs %s; see coalex %s --help", command->name,
                       command->operands, command->name);
    if (args->operand_count > command->max_operands)
        return cx_fail(err, CX_BAD_INPUT, "unexpected argument '%s'; the usage is coalex %s %s",
                       args->operands[command->max_operands], command->name, command->operands);
    return CX_OK;
}

cx_status cx_args_parse(const cx_command *command, int count, char **words, cx_args *args,
                        cx_error *err)
{
    *args = (cx_args){.operands = cx_alloc((size_t)count, sizeof *args->operands, err),
                      .options = cx_alloc((size_t)count, sizeof *args->options, err)};
    if (!args->operands || !args->options)
        return CX_NO_MEMORY;
    bool options_ended = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended || word[0] != '-' || !word[1]) {
            args->operands[args->operand_count++] = word;
            continue;
        }
        options_ended = strcmp(word, "--") == 0;
        if (options_ended)
            continue;
        const cx_option *option;
        CX_TRY(find_option(command, word, &option, err));
        const char *value = strchr(word, '=');
        if (value && !option->value)
            return cx_fail(err, CX_BAD_INPUT, "--%s takes no value", option->name);
        if (!value && option->value && (i + 1 == count || strncmp(words[i + 1], "--", 2) == 0))
            return cx_fail(err, CX_BAD_INPUT, "--%s needs a value: %s", option->name,
                           option->value);
        value = value ? value + 1 : option->value ? words[++i] : "";
        args->options[args->option_count++] = (cx_given){option->name, value};
    }
    return cx_args_flag(args, "help") ? CX_OK : check_operands(command, args, err);
}

void cx_args_free(cx_args *args)
{
    free(args->operands);
    free(args->options);
}

const char *cx_args_value(const cx_args *args, const char *name)
{
    for (size_t i = args->option_count; i-- > 0;)
        if (strcmp(args->options[i].name, name) == 0)
            return args->options[i].value;
    return NULL;
}

bool cx_args_flag(const cx_args *args, const char *name)
{
    return cx_args_value(args, name) != NULL;
}

cx_status cx_args_count(const cx_args *args, const char *name, unsigned long long low,
                        unsigned long long high, unsigned long long *out, cx_error *err)
{
    const char *text = cx_args_value(args, name);
    if (!text)
        return CX_OK;
    char *end;
    long double value = strtold(text, &end);
    if (end == text || *end || value != floorl(value) || value < low || value > high)
        return cx_fail(err, CX_BAD_INPUT, "--%s: '%s' is not a whole number from %llu to %llu",
                       name, text, low, high);
    *out = (unsigned long long)value;
    return CX_OK;
}

cx_exit cx_exit_of(cx_status status)
{
    switch (status) {
    case CX_OK:
        return CX_EXIT_DONE;
    case CX_BAD_INPUT:
    case CX_UNSUPPORTED:
        return CX_EXIT_BAD_INPUT;
    case CX_STOPPED:
        return CX_EXIT_RESUMABLE;
    default:
        return CX_EXIT_FAILED;
    }
}
