/* SPDX-License-Identifier: Apache-2.0 */
/*
 * bare-loop FIFO PORT
 *
 * The least that any program must do to turn an edge into bytes at a modem.
 */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/gpio-shim/edge.h"

int main(int argc, char **argv)
{
    static const char command[] = "AT+CECALL=3\r";
    struct pollfd line = {.events = POLLIN};
    struct edge_record edge;
    int port;

    if (argc != 3)
        errx(EXIT_FAILURE, "usage: bare-loop FIFO PORT");
    line.fd = open(argv[1], O_RDWR);
    port = open(argv[2], O_WRONLY | O_NOCTTY);
    if (line.fd < 0 || port < 0)
        err(EXIT_FAILURE, "open");
    setlinebuf(stdout);
    puts("ready");

    while (poll(&line, 1, -1) > 0 && read(line.fd, &edge, sizeof(edge)) > 0) {
        if (edge.level && write(port, command, sizeof(command) - 1) < 0)
            break;
    }
    err(EXIT_FAILURE, "the loop");
}
