/* SPDX-License-Identifier: Apache-2.0 */
#include "plugins/sip/address.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

struct address_lookup {
    char *name;
    address_lookup_done *done; /* NULL once cancelled; the thread never reads it */
    void *data;
    char **addresses;
    const char *cause;
};

static socklen_t size_of(const struct sockaddr *socket_address)
{
    return socket_address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6)
                                                 : sizeof(struct sockaddr_in);
}

static bool parse(const char *address, const char *port, struct sockaddr_storage *storage)
{
    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
                             .ai_socktype = SOCK_DGRAM};
    struct addrinfo *found;

    if (getaddrinfo(address, port, &hints, &found) != 0) {
        errno = EINVAL;
        return false;
    }
    memcpy(storage, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

char *address_of_socket(const struct sockaddr *socket_address)
{
    char text[NI_MAXHOST] = "";

    getnameinfo(socket_address, size_of(socket_address), text, sizeof(text), NULL, 0,
                NI_NUMERICHOST);
    return g_strdup(text);
}

char *address_of_host(const char *host)
{
    g_autofree char *bare = g_strndup(host + (*host == '['), strcspn(host + (*host == '['), "]"));
    struct sockaddr_storage storage;

    return parse(bare, "0", &storage) ? address_of_socket((struct sockaddr *)&storage) : NULL;
}

char *address_as_host(const char *address)
{
    return strchr(address, ':') ? g_strdup_printf("[%s]", address) : g_strdup(address);
}

char *address_towards(const char *remote, const char *from)
{
    struct sockaddr_storage far_storage;
    struct sockaddr_storage near_storage = {0};
    struct sockaddr *far = (struct sockaddr *)&far_storage;
    struct sockaddr *near = (struct sockaddr *)&near_storage;
    socklen_t size = sizeof(near_storage);
    bool routed;
    int cause;
    int fd;

    /* Connecting a datagram socket chooses the route and sends nothing. */
    if (!parse(remote, "5060", &far_storage) || (from && !parse(from, "0", &near_storage)))
        return NULL;
    if (from && near->sa_family != far->sa_family) {
        errno = EAFNOSUPPORT;
        return NULL;
    }
    fd = socket(far->sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return NULL;
    routed = (!from || bind(fd, near, size_of(near)) == 0) && connect(fd, far, size_of(far)) == 0 &&
             getsockname(fd, near, &size) == 0;
    cause = errno;
    close(fd);
    errno = cause;
    return routed ? address_of_socket(near) : NULL;
}

static gboolean finish_lookup(void *data)
{
    struct address_lookup *lookup = data;

    if (lookup->done)
        lookup->done(lookup->data, lookup->addresses, lookup->cause);
    else
        g_strfreev(lookup->addresses);
    g_free(lookup->name);
    g_free(lookup);
    return G_SOURCE_REMOVE;
}

static void *look_up(void *data)
{
    struct address_lookup *lookup = data;
    struct addrinfo *found;
    int status =
        getaddrinfo(lookup->name, NULL, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found);

    if (status == 0) {
        GPtrArray *addresses = g_ptr_array_new();

        for (const struct addrinfo *each = found; each; each = each->ai_next)
            g_ptr_array_add(addresses, address_of_socket(each->ai_addr));
        g_ptr_array_add(addresses, NULL);
        lookup->addresses = (char **)g_ptr_array_free(addresses, false);
        freeaddrinfo(found);
    } else {
        lookup->cause = gai_strerror(status);
    }
    g_idle_add_full(G_PRIORITY_DEFAULT, finish_lookup, lookup, NULL);
    return NULL;
}

struct address_lookup *address_lookup_start(const char *name, address_lookup_done *done, void *data)
{
    struct address_lookup *lookup = g_new(struct address_lookup, 1);
    GThread *thread;

    *lookup = (struct address_lookup){.name = g_strdup(name), .done = done, .data = data};
    thread = g_thread_try_new("sip-lookup", look_up, lookup, NULL);
    if (thread) {
        g_thread_unref(thread);
    } else {
        lookup->cause = "no thread could be started";
        g_idle_add_full(G_PRIORITY_DEFAULT, finish_lookup, lookup, NULL);
    }
    return lookup;
}

void address_lookup_cancel(struct address_lookup *lookup)
{
    lookup->done = NULL;
}
