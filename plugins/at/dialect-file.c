/* SPDX-License-Identifier: Apache-2.0 */
/* Reads the sections of a dialect file. */
#include "plugins/at/dialect-reader.h"
#include "plugins/at/pattern.h"
#include "plugins/at/template.h"

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define DEFAULT_PRIORITY 100

static void add_step(GArray *steps, const char *command, bool required)
{
    g_array_append_vals(steps, &(struct at_step){.command = command, .required = required}, 1);
}

static void check_load(struct at_reader *reader, const struct at_step *load)
{
    unsigned used =
        at_template_placeholders(load->command) | at_template_placeholders(load->detail);

    if (load->detail && !load->command)
        ini_complain(reader->ini, reader->section->line, "Data= needs Load= in the same section");
    else if (load->command && !(used & AT_MSD))
        ini_complain(reader->ini, reader->section->line, "Load= or Data= must hold {msd}");
}

static uint32_t read_duty(struct at_reader *reader)
{
    /* In the order of the bits of enum ecalld_duty */
    const char *const *duties = NAMES("domain", "redial", "answer", "inactivity", "msd-timers");
    int bit = at_reader_choose(reader, reader->entry->line, "duty", reader->entry->value, duties);

    return bit == AT_NONE ? 0 : 1u << bit;
}

static void read_dialect(struct at_reader *reader)
{
    enum {
        IDENTITY,
        PROBE,
        EXPECT,
        HANDLES,
        PRIORITY
    };
    const char *const *keys = NAMES("Identity", "Probe", "Expect", "Handles", "Priority");
    struct at_dialect *dialect = reader->dialect;
    GArray *probes = dialect->probes;

    for (int key; (key = at_reader_next(reader, keys, PRIORITY)) != AT_NONE;) {
        if (key == IDENTITY)
            g_array_append_vals(dialect->identities, &(const char *){at_reader_pattern(reader)}, 1);
        else if (key == PROBE)
            add_step(probes, at_reader_command(reader, 0), true);
        else if (key == EXPECT && probes->len == 0)
            at_reader_complain(reader, "must follow the Probe= that it belongs to");
        else if (key == EXPECT)
            g_array_index(probes, struct at_step, probes->len - 1).detail =
                at_reader_pattern(reader);
        else if (key == HANDLES)
            dialect->handles |= read_duty(reader);
        else
            dialect->priority = at_reader_number(reader);
    }
}

static void read_setup(struct at_reader *reader)
{
    while (at_reader_next(reader, NAMES("Try"), 1) != AT_NONE)
        add_step(reader->dialect->setup, at_reader_command(reader, 0), false);
}

static void read_setting(struct at_reader *reader, enum at_setting_kind kind)
{
    enum {
        READ,
        REPLY
    };
    const char *const *const keys_by_kind[] = {
        [AT_SETTING_ECALL_ONLY] = NAMES("Read", "Reply", "Auto", "No", "Yes", "Write", "Restart"),
        [AT_SETTING_DOMAIN] = NAMES("Read", "Reply", "Any", "CS", "IMS", "Write"),
        [AT_SETTING_CALL_DOMAIN] = NAMES("Read", "Reply", "CS", "IMS"),
        [AT_SETTING_REDIAL] = NAMES("Read", "Reply", "Host", "Modem", "Write"),
        [AT_SETTING_FIXED] = NAMES("Read", "Reply", "Value", "Write"),
    };
    const char *const *keys = keys_by_kind[kind];
    int first_value = kind == AT_SETTING_CALL_DOMAIN ? ECALLD_DOMAIN_CS : 0;
    struct at_setting setting = {0};

    for (int key; (key = at_reader_next(reader, keys, 0)) != AT_NONE;) {
        if (key == READ)
            setting.read = at_reader_command(reader, 0);
        else if (key == REPLY)
            setting.reply = at_reader_pattern(reader);
        else if (g_str_equal(keys[key], "Write"))
            setting.write = at_reader_command(reader, AT_VALUE);
        else if (g_str_equal(keys[key], "Restart"))
            setting.restart = at_reader_command(reader, 0);
        else
            setting.values[first_value + key - REPLY - 1] = at_reader_number(reader);

        if ((key == REPLY || setting.write == reader->entry->value) &&
            !(at_template_placeholders(reader->entry->value) & AT_VALUE))
            at_reader_complain(reader, "must hold {value}");
    }
    for (int key = 0; keys[key] && !g_str_equal(keys[key], "Restart"); key++)
        at_reader_require(reader, keys, key);

    if (kind == AT_SETTING_FIXED)
        g_array_append_val(reader->dialect->settings, setting);
    else
        g_array_index(reader->dialect->settings, struct at_setting, kind) = setting;
}

static void read_msd(struct at_reader *reader)
{
    enum {
        LOAD,
        DATA,
        READ,
        REPLY,
        UPDATE,
        IN_BAND
    };
    const char *const *keys = NAMES("Load", "Data", "Read", "Reply", "Update", "InBand");
    struct at_dialect *dialect = reader->dialect;

    for (int key; (key = at_reader_next(reader, keys, 0)) != AT_NONE;) {
        if (key == LOAD)
            dialect->load.command = at_reader_command(reader, AT_MSD);
        else if (key == DATA)
            dialect->load.detail = at_reader_template(reader, AT_MSD);
        else if (key == READ)
            dialect->stored.command = at_reader_command(reader, 0);
        else if (key == REPLY)
            dialect->stored.detail = at_reader_pattern(reader);
        else if (key == UPDATE)
            dialect->update = at_reader_boolean(reader);
        else
            dialect->in_band = at_reader_boolean(reader);
    }
    check_load(reader, &dialect->load);
    if (dialect->update)
        at_reader_require(reader, keys, LOAD);
    if (dialect->stored.command)
        at_reader_require(reader, keys, REPLY);
}

static void read_way(struct at_reader *reader, enum ecalld_call_type type)
{
    enum {
        SEND,
        TRY,
        DIAL,
        LOAD,
        DATA,
        MSD,
        FLAG
    };
    const char *const *keys = NAMES("Send", "Try", "Dial", "Load", "Data", "Msd", "Flag");
    unsigned allowed = type == AT_ANSWER ? 0 : AT_NUMBER | AT_AUTOMATIC;
    struct at_way way = {
        .steps = g_array_new(FALSE, FALSE, sizeof(struct at_step)),
        .flagged = type == ECALLD_TYPE_MANUAL || type == ECALLD_TYPE_AUTOMATIC,
    };
    bool carries_msd = type != ECALLD_TYPE_EMERGENCY;

    if (reader->dialect->ways[type]->len == AT_WAYS_MAX)
        ini_complain(reader->ini, reader->section->line,
                     "there are too many ways for this kind of call; keep at most %d", AT_WAYS_MAX);
    for (int key; (key = at_reader_next(reader, keys, DIAL)) != AT_NONE;) {
        if (key >= LOAD && type == ECALLD_TYPE_EMERGENCY)
            at_reader_complain(reader,
                               "a plain emergency call has no MSD and no flag; remove this line");
        else if (key <= TRY && way.dial)
            at_reader_complain(reader, "must come before Dial=");
        else if (key <= TRY)
            add_step(way.steps, at_reader_command(reader, allowed), key == SEND);
        else if (key == DIAL)
            way.dial = at_reader_command(reader, allowed);
        else if (key == LOAD)
            way.load.command = at_reader_command(reader, allowed | AT_MSD);
        else if (key == DATA)
            way.load.detail = at_reader_template(reader, AT_MSD);
        else if (key == MSD)
            carries_msd = at_reader_boolean(reader);
        else
            way.flagged &= at_reader_boolean(reader);

        /* A step that may fail cannot be trusted to set the number. */
        if ((key == DIAL || key == SEND) &&
            at_template_placeholders(reader->entry->value) & AT_NUMBER)
            way.names_number = true;
    }
    at_reader_require(reader, keys, DIAL);
    check_load(reader, &way.load);
    if (!carries_msd)
        way.load = (struct at_step){0};
    else if (!way.load.command)
        way.load = reader->dialect->load;
    way.is_ecall = type != ECALLD_TYPE_EMERGENCY && type != AT_ANSWER && way.dial &&
                   g_ascii_strncasecmp(way.dial, "ATD", 3) != 0;
    way.flagged &= way.is_ecall;
    g_array_append_val(reader->dialect->ways[type], way);
}

static void read_call(struct at_reader *reader)
{
    /* In the order of enum ecalld_call_type */
    const char *const *types = NAMES("manual", "automatic", "test", "reconfiguration", "emergency");
    int type =
        at_reader_choose(reader, reader->section->line, "call type", reader->section->label, types);

    if (type != AT_NONE)
        read_way(reader, ECALLD_TYPE_MANUAL + type);
}

static void read_control(struct at_reader *reader)
{
    enum {
        HANG_UP,
        RESULT_WAIT
    };
    gint64 wait_us;

    for (int key; (key = at_reader_next(reader, NAMES("HangUp", "ResultWait"), 0)) != AT_NONE;) {
        if (key == HANG_UP)
            reader->dialect->hang_up = at_reader_command(reader, 0);
        else if (ini_parse_duration(reader->entry->value, &wait_us) &&
                 wait_us <= G_TIME_SPAN_MINUTE)
            reader->dialect->result_wait_ms = wait_us / G_TIME_SPAN_MILLISECOND;
        else
            at_reader_complain(reader, "expected a duration of at most a minute, such as 500ms");
    }
}

static void read_events(struct at_reader *reader)
{
    /* In the order of enum ecalld_msd_step, then of enum at_meaning */
    const char *const *keys =
        NAMES("Wanted", "Sending", "LinkAck", "Delivered", "ClearDown", "Failed", "T5", "T6", "T7",
              "Call", "Connected", "Ended", "Card", "Restart");
    const int steps = ECALLD_MSD_T7_EXPIRED + 1;

    for (int key; (key = at_reader_next(reader, keys, G_MAXINT)) != AT_NONE;) {
        struct at_event_rule rule = {key < steps ? key : AT_MEANS_CALL + key - steps,
                                     at_reader_pattern(reader)};

        g_array_append_val(reader->dialect->events, rule);
    }
}

static void read_sections(struct at_dialect *dialect)
{
    enum {
        CALL = AT_SETTING_FIXED + 1,
        ANSWER,
        DIALECT,
        SETUP,
        MSD,
        CONTROL,
        EVENTS
    };
    const char *const *names =
        NAMES("EcallOnly", "Domain", "CallDomain", "Redial", "Setting", "Call", "Answer", "Dialect",
              "Setup", "Msd", "Control", "Events");
    const unsigned repeatable = 1u << AT_SETTING_FIXED | 1u << CALL | 1u << ANSWER;
    unsigned seen = 0;

    for (unsigned i = 0; i < dialect->source->sections->len; i++) {
        const struct ini_section *section = dialect->source->sections->pdata[i];
        struct at_reader reader = {.dialect = dialect, .ini = dialect->source, .section = section};
        int kind = at_reader_choose(&reader, section->line, "section", section->name, names);

        if (kind == AT_NONE)
            continue;
        if (seen & ~repeatable & 1u << kind)
            ini_complain(reader.ini, section->line, "[%s] is given twice; join them", names[kind]);
        if (kind == MSD && seen & (1u << CALL | 1u << ANSWER))
            ini_complain(reader.ini, section->line, "move [Msd] before [Call] and [Answer]");
        seen |= 1u << kind;

        if (kind <= AT_SETTING_FIXED)
            read_setting(&reader, kind);
        else if (kind == CALL)
            read_call(&reader);
        else if (kind == ANSWER)
            read_way(&reader, AT_ANSWER);
        else if (kind == DIALECT)
            read_dialect(&reader);
        else if (kind == SETUP)
            read_setup(&reader);
        else if (kind == MSD)
            read_msd(&reader);
        else if (kind == CONTROL)
            read_control(&reader);
        else
            read_events(&reader);
    }
    if (dialect->source->problems->len == 0 && !(seen & 1u << CALL))
        ini_complain(dialect->source, 0, "there is no [Call] section, so it can place no call");
}

static void list_problems(const struct ini *source, GPtrArray *problems)
{
    unsigned count = source->problems->len;

    for (unsigned i = 0; i < MIN(count, AT_PROBLEMS_MAX); i++)
        g_ptr_array_add(problems, ini_problem_format(source->problems->pdata[i]));
    if (count > AT_PROBLEMS_MAX)
        g_ptr_array_add(problems, g_strdup_printf("%s: %u more problems are not listed",
                                                  source->path, count - AT_PROBLEMS_MAX));
}

struct at_dialect *at_dialect_new(const char *name, struct ini *source, GPtrArray *problems)
{
    struct at_dialect *dialect = g_new(struct at_dialect, 1);

    *dialect = (struct at_dialect){
        .source = source,
        .name = g_strdup(name),
        .priority = DEFAULT_PRIORITY,
        .in_band = true,
        .identities = g_array_new(FALSE, FALSE, sizeof(const char *)),
        .probes = g_array_new(FALSE, FALSE, sizeof(struct at_step)),
        .setup = g_array_new(FALSE, FALSE, sizeof(struct at_step)),
        .settings = g_array_new(FALSE, TRUE, sizeof(struct at_setting)),
        .events = g_array_new(FALSE, FALSE, sizeof(struct at_event_rule)),
    };
    g_array_set_size(dialect->settings, AT_SETTING_FIXED);
    for (unsigned kind = 0; kind < AT_CALL_KINDS; kind++)
        dialect->ways[kind] = g_array_new(FALSE, FALSE, sizeof(struct at_way));

    read_sections(dialect);
    if (source->problems->len == 0)
        at_dialect_check_calls(dialect);
    if (source->problems->len == 0)
        return dialect;
    list_problems(source, problems);
    at_dialect_free(dialect);
    return NULL;
}

void at_dialect_free(struct at_dialect *dialect)
{
    for (unsigned kind = 0; kind < AT_CALL_KINDS; kind++) {
        for (unsigned i = 0; i < dialect->ways[kind]->len; i++)
            g_array_unref(g_array_index(dialect->ways[kind], struct at_way, i).steps);
        g_array_unref(dialect->ways[kind]);
    }
    g_array_unref(dialect->identities);
    g_array_unref(dialect->probes);
    g_array_unref(dialect->setup);
    g_array_unref(dialect->settings);
    g_array_unref(dialect->events);
    ini_free(dialect->source);
    g_free(dialect->name);
    g_free(dialect);
}
