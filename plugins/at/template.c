/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/at/template.h"

#include <glib.h>
#include <string.h>

#include "lib/hex.h"
#include "lib/number.h"

static const struct placeholder {
    const char *name;
    enum at_placeholder kind;
    bool padded;
} placeholders[] = {
    {"{number}", AT_NUMBER, false},       {"{msd}", AT_MSD, false},
    {"{msd-padded}", AT_MSD, true},       {"{value}", AT_VALUE, false},
    {"{automatic}", AT_AUTOMATIC, false}, {"{", AT_UNKNOWN_PLACEHOLDER, false},
};

static const struct placeholder *placeholder_at(const char *text)
{
    for (size_t i = 0; *text == '{' && i < G_N_ELEMENTS(placeholders); i++) {
        if (g_ascii_strncasecmp(text, placeholders[i].name, strlen(placeholders[i].name)) == 0)
            return &placeholders[i];
    }
    return NULL;
}

unsigned at_template_placeholders(const char *text)
{
    unsigned used = 0;

    for (; text && (text = strchr(text, '{')); text++)
        used |= placeholder_at(text)->kind;
    return used;
}

static bool append_msd(GString *command, const struct ecalld_msd *msd, bool padded)
{
    uint8_t bytes[ECALLD_MSD_MAX] = {0};
    char hex[HEX_SIZE(ECALLD_MSD_MAX)];

    if (!msd || msd->size == 0 || msd->size > ECALLD_MSD_MAX)
        return false;
    memcpy(bytes, msd->bytes, msd->size);
    g_string_append(command, hex_encode(bytes, padded ? ECALLD_MSD_MAX : msd->size, hex));
    return true;
}

static bool append_argument(GString *command, const struct placeholder *placeholder,
                            const struct at_arguments *arguments)
{
    switch (placeholder->kind) {
    case AT_NUMBER:
        if (!arguments->number || !number_is_digits(arguments->number))
            return false;
        g_string_append(command, arguments->number);
        return true;
    case AT_MSD:
        return append_msd(command, arguments->msd, placeholder->padded);
    case AT_AUTOMATIC:
        g_string_append_c(command, arguments->automatic ? '1' : '0');
        return true;
    case AT_VALUE:
        g_string_append_printf(command, "%u", arguments->value);
        return true;
    default:
        return false;
    }
}

bool at_template_render(const char *text, const struct at_arguments *arguments,
                        char command[AT_COMMAND_SIZE])
{
    g_autoptr(GString) rendered = g_string_new(NULL);

    while (*text) {
        const struct placeholder *placeholder = placeholder_at(text);

        if (!placeholder)
            g_string_append_c(rendered, *text);
        else if (!append_argument(rendered, placeholder, arguments))
            return false;
        text += placeholder ? strlen(placeholder->name) : 1;
    }
    return g_strlcpy(command, rendered->str, AT_COMMAND_SIZE) < AT_COMMAND_SIZE;
}
