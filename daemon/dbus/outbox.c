/* SPDX-License-Identifier: Apache-2.0 */
/*
 * Holds back what the bus is told until the store has it, so that whatever a client has seen
 * survives a kill. Requests are never held back: only their replies are.
 */
#include "daemon/dbus/object.h"

#include <string.h>

/* More than this is a flood, which ends the holding early. */
#define ITEMS_MAX 256
/* D-Bus specification, "Valid Names" */
#define NAME_LENGTH_MAX 255

/* Exactly one member is set. */
struct item {
    sd_bus_message *outgoing;
    sd_bus_message *question; /* about a property, to be read again */
    struct status *status;
};

static void item_free(void *data)
{
    struct item *item = data;

    sd_bus_message_unref(item->outgoing);
    sd_bus_message_unref(item->question);
    g_free(item->status);
    g_free(item);
}

static void add(struct api *api, struct item item)
{
    g_queue_push_tail(&api->outbox, g_memdup2(&item, sizeof(item)));
    if (api->outbox.length >= ITEMS_MAX)
        api_hold(api, false);
}

int outbox_send(struct api *api, sd_bus_message *message)
{
    if (!api->held)
        return sd_bus_send(NULL, message, NULL);
    add(api, (struct item){.outgoing = sd_bus_message_ref(message)});
    return 1;
}

static bool has_overlong_name(sd_bus_message *question)
{
    bool overlong = false;
    const char *name;

    for (int i = 0; i < 2 && !overlong && sd_bus_message_read_basic(question, 's', &name) > 0; i++)
        overlong = strnlen(name, NAME_LENGTH_MAX + 1) > NAME_LENGTH_MAX;
    sd_bus_message_rewind(question, true);
    return overlong;
}

/* A message may have many megabytes. Such a one is neither kept, nor quoted in sd-bus's error. */
int outbox_filter(sd_bus_message *message, void *user, sd_bus_error *error)
{
    struct api *api = user;

    if (!sd_bus_message_is_method_call(message, "org.freedesktop.DBus.Properties", NULL))
        return 0;
    if (has_overlong_name(message))
        return sd_bus_error_set_const(error, SD_BUS_ERROR_INVALID_ARGS, "The name is too long");
    if (!api->held || !(sd_bus_message_has_signature(message, "s") ||
                        sd_bus_message_has_signature(message, "ss")))
        return 0;
    add(api, (struct item){.question = sd_bus_message_ref(message)});
    return 1;
}

void outbox_clear(struct api *api)
{
    g_queue_clear_full(&api->outbox, item_free);
}

void api_update(struct api *api, const struct status *status)
{
    if (api->held && api->status.state)
        add(api, (struct item){.status = g_memdup2(status, sizeof(*status))});
    else
        api_show(api, status);
}

void api_hold(struct api *api, bool held)
{
    struct item *item;

    api->held = held;
    while (!held && (item = g_queue_pop_head(&api->outbox))) {
        if (item->outgoing)
            sd_bus_send(NULL, item->outgoing, NULL);
        else if (item->question)
            sd_bus_enqueue_for_read(sd_bus_message_get_bus(item->question), item->question);
        else
            api_show(api, item->status);
        item_free(item);
    }
}
